// Finds sources of heat inside the region. Away from a source, u_t is a positive multiple of the Laplacian
// whatever the diffusivity is. So the sources are found from the data alone, before a map can mimic them.
#pragma once

#include "recover/slices/slice.hpp"

namespace sdpinn::spectral {

// 1 at the rows in and round a source. The wavenumber is in the lattice's units.
Reals find_heaters(const FrequencySlices& data, double wavenumber, bool has_flow);

}  // namespace sdpinn::spectral
