// A blurred map and a dispersion law, fitted in turns to the local wavenumbers of the bands on the ridge. A
// band's weight at a place depends on its normalised residual there, and not on its amplitude.
#pragma once

#include "recover/slices/wave_bands.hpp"
#include "recover/wavenumber_analysis/box_law.hpp"

namespace sdpinn::analysis {

// One band's own estimate of the local wavenumber.
struct BandMap {
  Values log_k2, sigma, normalised_residual;
};

struct FirstMap {
  BoxLaw law;
  Values map;
  Values loss;                      // the damping over omega, at the law's centre
  double loss_power = 0;            // the damping goes as the frequency to this power
  Values normalised_residual;       // a mean over the bands, in which the lowest count most
  float reach = 1;                  // 1 / k at the law's centre: the length that smoothing widths scale with
  std::vector<double> information;  // each band's sum of weights
  std::vector<BandMap> bands = {};
};

enum class BandMaps { wanted, not_wanted };

// The law must have a point for each band. The equation holds at the `inner` nodes.
FirstMap first_map(const Box& box, const std::vector<WaveBand>& bands, const Flags& inner, const BoxLaw& law,
                   BandMaps band_maps);

}  // namespace sdpinn::analysis
