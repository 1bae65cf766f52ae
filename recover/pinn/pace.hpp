// The training schedule: how the learning rates, the weights in (10) and the maps' detail change over a run.
#pragma once

#include "recover/scaled/problem.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// Multipliers of the rates and the weights in the options.
struct Pace {
  double network_rate = 1, factor_rate = 1;
  double equation_weight = 1, given_weight = 1;
  double detail = 1;  // for MapModel::limit(): 0 allows only the smoothest maps, and 1 any
};

// `options` must come from resolve_training().
Pace pace_at(const RecoverOptions& options, const Problem& problem, int step);

}  // namespace sdpinn
