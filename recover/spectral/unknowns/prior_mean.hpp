// What a map is tied to, and how far from there it may stray.
#pragma once

#include "recover/slices/lattice.hpp"

namespace sdpinn::spectral {

// At each knot. The knots are held one by one, so what is held in effect is their mean over many.
struct PriorMean {
  Reals levels, variances;
};

}  // namespace sdpinn::spectral
