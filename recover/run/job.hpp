// One call of recover(), once it has been checked.
#pragma once

#include "common/medium/stated_medium.hpp"
#include "recover/run/checkpoint.hpp"
#include "sdpinn/equation.hpp"

namespace sdpinn {

struct Job {
  const Observation& observation;
  const RecoverOptions& options;
  const RunControl& control;
  const Checkpoint& checkpoint;
  Equation equation = load_equation(options.equation);
  std::optional<laws::StatedMedium> medium = laws::load_medium(options.medium, equation);
};

}  // namespace sdpinn
