// The search, over all frequencies and wavenumbers, for the curve along which the purest wave lies.
#pragma once

#include "recover/slices/wave_bands.hpp"
#include "recover/wavenumber_analysis/box_law.hpp"

namespace sdpinn::analysis {

struct RidgePoint {
  int band = 0, trial = 0;
  float wavenumber = 0;
  float coherence = 0;  // the mean logarithm of how far the impurity lies below what chance would give
};

// By rising frequency. Empty if no wave rules anywhere. The equation holds at the `inner` nodes.
std::vector<RidgePoint> find_ridge(const WaveBands& bands, const Flags& inner);

}  // namespace sdpinn::analysis
