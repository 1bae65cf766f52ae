// Spectral leakage: the terms that the equation gains because the record is cut off. They are computed from
// the readings, so they have the sensors' noise and gaps, and have to be estimated as the field is.
#pragma once

#include "recover/spectral/solver/state.hpp"

namespace sdpinn::spectral {

// Sets cache.setting.leakage to the best estimate at every node, and cache.leakage_error to the variance that
// the estimate's error adds to the equation.
void cache_leakage(const TileProblem& problem, const State& state, const Medium& medium, int slice,
                   SliceCache& cache);

}  // namespace sdpinn::spectral
