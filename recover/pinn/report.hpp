// The settings with which a network was trained. There is no stopping rule: training always runs to its last
// step.
#pragma once

#include <vector>

namespace sdpinn {

struct NetworkReport {
  int width = 0, depth = 0, modes = 0, steps = 0;
  double rate = 0, equation_weight = 0, ramp = 0;
  std::vector<int> ranks;  // by term
};

}  // namespace sdpinn
