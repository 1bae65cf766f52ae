// A network's training in a checkpoint.
#pragma once

#include "recover/pinn/trainer.hpp"
#include "recover/run/checkpoint_file.hpp"

namespace sdpinn {

TrainingStore training_store(const CheckpointFile& checkpoint);

}  // namespace sdpinn
