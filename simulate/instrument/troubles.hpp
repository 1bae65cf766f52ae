// What the world round an instrument adds to a recording. Each trouble has its own stream of the seed.
#pragma once

#include "sdpinn/simulate.hpp"

namespace sdpinn {

// Sets `flaws.surprises` of those that are off, each to a size at which it hurts and leaves the wave visible.
Flaws with_surprises(Flaws flaws, const Observation& observation, std::uint64_t seed);

// What moves and what lights the object, before the sensors add their own. `sd` is the clean field's.
void disturb_scene(const Flaws& flaws, double sd, std::uint64_t seed, Observation& observation);

// What a camera does to the whole, noise and all. Where there is air, the true maps become NaN.
void disturb_frames(const Flaws& flaws, double sd, std::uint64_t seed, Dataset& dataset);

}  // namespace sdpinn
