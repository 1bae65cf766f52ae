// Sources inside the region, for diffusion. Without one, u_t and the Laplacian go together whatever the
// diffusivity is, so they are found from the data alone, before a map can mimic them.
#pragma once

#include "recover/slices/slice.hpp"

namespace sdpinn::spectral {

// 1 at the rows in and round a source. The wavenumber is in the lattice's units.
Reals find_heaters(const FrequencySlices& data, double wavenumber, bool has_flow);

}  // namespace sdpinn::spectral
