// Spatial aliasing: the plane waves that a line of sensors cannot tell apart.
#pragma once

#include "recover/slices/slice.hpp"

namespace sdpinn::spectral {

// The speeds, fastest first and in the recording's units, of the plane waves that suit the strongest slice
// about equally well. Evenly spaced sensors always have aliases; they matter where those are few or coarse.
std::vector<double> aliased_speeds(const FrequencySlices& line);

}  // namespace sdpinn::spectral
