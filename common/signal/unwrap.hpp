// Phase images that wrap round, as MR elastography takes them. Each slice is treated on its own, since a
// scanner may give it another offset in each frame. All works on the change from one frame to the next, in
// which the static phase has no part.
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

// For each location, how smooth those changes are round it, if values a `turn` apart are the same: near 1 for
// a clean wave, and near 0 for noise. It is NaN where nothing changes.
Map phase_coherence(const Observation& observation, double turn);

// Makes each recording radians about each trace's mean. A trace with a missing sample goes missing. A slice's
// offset in a frame stays, up to whole turns. Returns the share of the traces at which a tear had to be
// levelled.
double unwrap_phases(Observation& observation, double turn);

}  // namespace sdpinn
