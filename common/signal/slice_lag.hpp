// A scanner takes the slices of a volume one after another, so each may see the steady wave later than the
// last. One component cannot tell such a lag from a wave that runs along z. It takes the slices' times, or
// three components, which have no divergence in tissue.
#pragma once

#include <optional>

#include "sdpinn/data.hpp"

namespace sdpinn {

// Of a volume of complex frames, or of the phases of one period. `frequency` is that of frames which state
// none, and `slice_times` may be empty. If it has undone a lag, it returns the largest between two
// neighbours, in radians.
std::optional<double> undo_slice_lag(Observation& observation, double frequency,
                                     const std::vector<double>& slice_times);

}  // namespace sdpinn
