// A blurred map from the bands on the ridge. A band counts at a place by how pure it is there, and not by how
// loud.
#pragma once

#include "recover/slices/wave_bands.hpp"
#include "recover/wavenumber_analysis/box_law.hpp"

namespace sdpinn::analysis {

// What one band says for itself.
struct BandMap {
  Values log_k2, sigma, normalised_residual;
};

struct FirstMap {
  BoxLaw law;
  Values map;
  Values loss;                      // the damping over omega, at the law's centre
  double loss_power = 0;            // of the frequency, in the damping
  Values normalised_residual;       // of the purest bands
  float reach = 1;                  // 1 / k of the bands that say most
  std::vector<double> information;  // how much each band says
  std::vector<BandMap> bands = {};
};

enum class BandMaps { wanted, not_wanted };

// There is a point of the law for each band. The equation holds at the `inner` nodes.
FirstMap first_map(const Box& box, const std::vector<WaveBand>& bands, const Flags& inner, const BoxLaw& law,
                   BandMaps band_maps);

}  // namespace sdpinn::analysis
