// Chooses the stencil, the noise level and each map's prior from the observation alone.
#pragma once

#include <span>

#include "recover/waveform/waveform_fit.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// What one tile's search has found of a map, for the other tiles of its scan.
struct SharedPrior {
  PriorKind kind = PriorKind::smooth;
  double scale = 0;   // in the recording's units
  double strain = 0;  // the cost of the map's roughness, for each degree of freedom
};

struct TuningTask {
  const Problem& problem;  // with the sensors that the fitter does not see
  std::span<const int> fitted, left_out;
  std::vector<Scheme> schemes;
  const RecoverOptions& options;
  const ProgressCallback& progress;
};

// Whether a map may have edges between its nodes. A prior that the user has set is left as it is.
bool may_have_edges(const RecoverOptions& options, const Coefficient& coefficient, const Fit& fit,
                    std::size_t k);

Fit tune(WaveformFitter& fitter, const TuningTask& task);

std::vector<SharedPrior> shared_priors(const Problem& problem, const Fit& fit);

// Takes the first of the schemes, and searches only for a map that is unlike the one that its prior came
// from.
Fit follow(WaveformFitter& fitter, const TuningTask& task, const std::vector<SharedPrior>& priors);

}  // namespace sdpinn
