// The refined method: the separable network, then a waveform fit that tunes itself and gives its uncertainty.
#pragma once

#include "recover/problem.hpp"
#include "recover/run/checkpoint_file.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

bool can_refine(const Equation& equation);

// `options` comes with its training resolved, and takes the refinement's choices.
Recovery recover_refined(const Problem& problem, const Equation& equation, RecoverOptions& options,
                         const ProgressCallback& progress, const CheckpointFile& training_checkpoint);

}  // namespace sdpinn
