// The refined method: the separable network, then a waveform fit that tunes itself and gives its uncertainty.
#pragma once

#include "recover/run/checkpoint_file.hpp"
#include "recover/waveform/tuning.hpp"

namespace sdpinn {

bool can_refine(const Equation& equation);

// What a region's waveform fit need not find for itself.
struct Guide {
  Maps start;  // in the recording's units; empty: the network's
  // From another tile of the scan. Without priors the fit searches, and leaves what it has found here.
  std::vector<SharedPrior> priors = {};
  bool is_five_point = false;
};

// `options` comes with its training resolved, and takes the refinement's choices.
Recovery recover_refined(const Problem& problem, const Equation& equation, RecoverOptions& options,
                         const ProgressCallback& progress, const CheckpointFile& training_checkpoint,
                         Guide& guide);

}  // namespace sdpinn
