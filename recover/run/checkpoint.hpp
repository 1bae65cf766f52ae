// A run's checkpoint folder: run.h5 says whose it is, training-N.h5 holds tile N's training, and tile-N.h5
// its result once it is finished.
#pragma once

#include <filesystem>
#include <vector>

#include "recover/algebra/matrix.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// With control.resume, checks that the folder belongs to this observation and these options, or throws
// InputError. Otherwise, or if there is nothing to resume, starts it afresh.
void open_checkpoint(const RunControl& control, const Observation& observation,
                     const RecoverOptions& options);

// Removes the run's own files, and the folder if that leaves it empty.
void remove_checkpoint(const std::filesystem::path& folder);

// Empty for an empty folder name.
std::filesystem::path training_file(const std::filesystem::path& folder, int tile);
std::filesystem::path tile_file(const std::filesystem::path& folder, int tile);

void save_training(const std::filesystem::path& path, int step, const std::vector<Matrix*>& state,
                   const LossHistory& history);
// Returns the step. `state` comes shaped.
int load_training(const std::filesystem::path& path, const std::vector<Matrix*>& state, LossHistory& history);

}  // namespace sdpinn
