// The artefacts of an MR scanner, which takes each slice of each component and frequency on its own.
#pragma once

#include "sdpinn/simulate.hpp"

namespace sdpinn {

// Adds a random phase and offset to each slice. `sd` is the clean field's standard deviation. Throws
// InputError if either is requested and the field is no volume.
void spoil_slices(const Flaws& flaws, double sd, std::uint64_t seed, Observation& observation);

// Replaces the data outside the mask by noise of this standard deviation, and drops the mask. Throws
// InputError if there is no mask.
void withhold_mask(double sd, std::uint64_t seed, Observation& observation);

}  // namespace sdpinn
