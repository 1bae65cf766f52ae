// One method on one region: a whole small scan, or a tile of a large one.
#pragma once

#include "recover/refined.hpp"

namespace sdpinn {

Recovery recover_region(const Observation& observation, int frame_step, const Equation& equation,
                        const RecoverOptions& options, const ProgressCallback& progress,
                        const CheckpointFile& training_checkpoint, Guide& guide);

}  // namespace sdpinn
