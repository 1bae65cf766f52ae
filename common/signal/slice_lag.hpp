// Corrects the phase lag between the slices of a volume. A scanner takes them one after another, so each may
// see the steady wave later than the last. In one component, such a lag looks like a wave along z. So the
// correction needs the slices' times, or three components, whose divergence vanishes in tissue.
#pragma once

#include <optional>

#include "sdpinn/data.hpp"

namespace sdpinn {

// The volume holds complex frames, or the phases of one period. `frequency` is used for frames that state
// none, and `slice_times` may be empty. If a lag was corrected, this returns the largest between two
// neighbouring slices, in radians.
std::optional<double> undo_slice_lag(Observation& observation, double frequency,
                                     const std::vector<double>& slice_times);

}  // namespace sdpinn
