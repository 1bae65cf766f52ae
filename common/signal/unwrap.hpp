// Phase unwrapping for MR elastography, by quality-guided region growing. Each slice is unwrapped on its own,
// since a scanner may give it another offset in each frame. What is unwrapped is the change from one frame to
// the next, in which the static phase cancels. A `turn` is the value that stands for 2 pi.
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

// How smooth the changes between frames are round each location, modulo a turn: near 1 for a clean wave, and
// near 0 for noise. It is NaN where nothing changes.
Map phase_coherence(const Observation& observation, double turn);

// Unwraps each recording into radians about each trace's mean. A trace with a missing sample becomes missing
// altogether. A slice's offset in a frame stays, up to whole turns. Returns the share of the traces at a
// tear, which is a jump that unwrapping leaves and that has to be smoothed out.
double unwrap_phases(Observation& observation, double turn);

}  // namespace sdpinn
