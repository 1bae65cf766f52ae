// Picks the dispersion curve: the ridge in the plane of frequency and wavenumber along which the data are
// most coherent, which means that they obey the wave equation best.
#pragma once

#include "recover/slices/wave_bands.hpp"
#include "recover/wavenumber_analysis/box_law.hpp"

namespace sdpinn::analysis {

struct RidgePoint {
  int band = 0, trial = 0;
  float wavenumber = 0;
  float coherence = 0;  // the spatial mean of max(0, log(normalised residual by chance / that of the data))
};

// By rising frequency. Empty if no wave is found anywhere. The equation holds at the `inner` nodes.
std::vector<RidgePoint> find_ridge(const WaveBands& bands, const Flags& inner);

}  // namespace sdpinn::analysis
