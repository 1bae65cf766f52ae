// The mean and the variance of a Gaussian prior on a map's values.
#pragma once

#include "recover/slices/lattice.hpp"

namespace sdpinn::spectral {

// Both are given at each knot. The knots' priors are independent and wide, so in effect they constrain only
// the map's mean over many knots.
struct PriorMean {
  Reals levels, variances;
};

}  // namespace sdpinn::spectral
