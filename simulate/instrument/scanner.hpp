// What a scanner does to a volume. It takes each slice of each component and frequency on its own.
#pragma once

#include "sdpinn/simulate.hpp"

namespace sdpinn {

// Jumps of the phase, and offsets. `sd` is the clean field's. Throws InputError if they are asked of a plane.
void spoil_slices(const Flaws& flaws, double sd, std::uint64_t seed, Observation& observation);

// Fills the air with noise of this standard deviation, and drops the mask. Throws InputError if there is
// none.
void withhold_mask(double sd, std::uint64_t seed, Observation& observation);

}  // namespace sdpinn
