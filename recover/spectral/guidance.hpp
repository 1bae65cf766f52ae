// The wavenumber analysis's findings in the terms of a scan.
#pragma once

#include "recover/spectral/scan.hpp"

namespace sdpinn::spectral {

WaveFrequencies frequencies_of(const Guide& guide, const Grid& grid);

// In place of the guess from the likeness of neighbours, which bulk motion or noise can outvote.
void take_wavenumbers(const Guide& guide, FrequencySlices& slices);

// The scan must have its model and its lattice.
GuideMap guide_map_of(const Guide& guide, const Scan& scan);

// On a tile's main map. Nothing if the scan has no guide.
std::optional<PriorMean> prior_mean_in(const Scan& scan, int tile);

// The RMS distance of the pilots' main maps from the guide's, in units of its sigma.
double sigmas_apart_in_first_tiles(const Scan& scan);
// The median ratio of their sigma and the guide's.
double sigma_of_first_tiles(const Scan& scan);

}  // namespace sdpinn::spectral
