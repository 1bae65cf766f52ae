// Passes what the local wavenumber analysis and the direct fit have found (a Guide) on to the spectral fit.
#pragma once

#include "recover/spectral/scan.hpp"

namespace sdpinn::spectral {

WaveFrequencies frequencies_of(const Guide& guide, const Grid& grid);

// Replaces the slices' wavenumbers. Those were guessed from the correlation of neighbouring sensors, which
// bulk motion or noise can dominate.
void take_wavenumbers(const Guide& guide, FrequencySlices& slices);

// The scan must have its model and its lattice.
GuideMap guide_map_of(const Guide& guide, const Scan& scan);

// The prior mean of a tile's main map. Nothing if the scan has no guide.
std::optional<PriorMean> prior_mean_in(const Scan& scan, int tile);

// The median ratio of the first tiles' sigma to the guide's.
double sigma_of_first_tiles(const Scan& scan);

}  // namespace sdpinn::spectral
