// A finished tile of a network or of the waveform fit, in a checkpoint.
#pragma once

#include "recover/run/region.hpp"

namespace sdpinn {

void save_region(const CheckpointFile& checkpoint, const Grid& grid, FittedRegion region);

// The releases of formats 1 and 2 stored no report, so it is then made again from the tile's field and
// options.
FittedRegion load_region(const CheckpointFile& checkpoint, const RegionTask& task);

}  // namespace sdpinn
