// One method on one region: a whole small scan, or a tile of a large one.
#pragma once

#include "recover/run/checkpoint_file.hpp"
#include "sdpinn/equation.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

Recovery recover_region(const Observation& observation, int frame_step, const Equation& equation,
                        const RecoverOptions& options, const ProgressCallback& progress,
                        const CheckpointFile& training_checkpoint);

}  // namespace sdpinn
