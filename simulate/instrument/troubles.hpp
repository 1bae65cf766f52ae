// Disturbances from an instrument's surroundings ("troubles"), such as bulk motion, glints and dropped
// frames. Each has its own stream of random numbers.
#pragma once

#include "sdpinn/simulate.hpp"

namespace sdpinn {

// Switches on `flaws.surprises` more flaws at random, each at a size that hurts but leaves the wave visible.
Flaws with_surprises(Flaws flaws, const Observation& observation, std::uint64_t seed);

// Adds the disturbances of motion and lighting, which come before the sensors' own flaws. `sd` is the clean
// field's standard deviation.
void disturb_scene(const Flaws& flaws, double sd, std::uint64_t seed, Observation& observation);

// Adds what acts on the noisy record: air round the object, repeated pixels, and frozen or dropped frames. In
// the air the true maps become NaN.
void disturb_frames(const Flaws& flaws, double sd, std::uint64_t seed, Dataset& dataset);

}  // namespace sdpinn
