// How the rates, the losses' weights and the maps' detail change over a training run.
#pragma once

#include "recover/scaled/problem.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// Factors on what the options state.
struct Pace {
  double network_rate = 1, factor_rate = 1;
  double equation_weight = 1, given_weight = 1;
  double detail = 1;  // of the maps' factors: from 0, the smoothest, to 1, any
};

// `options` must be resolved.
Pace pace_at(const RecoverOptions& options, const Problem& problem, int step);

}  // namespace sdpinn
