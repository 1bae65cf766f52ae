// The search for the waveform fit's hyperparameters: the stencil, the noise level and each map's prior.
// Priors are compared by a score like Akaike's criterion: the misfit plus a multiple of the degrees of
// freedom.
#pragma once

#include <span>

#include "recover/waveform/waveform_fit.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// The prior that a scan's first tile has chosen for a map, which its later tiles start from.
struct SharedPrior {
  PriorKind kind = PriorKind::smooth;
  double scale = 0;   // in the recording's units
  double strain = 0;  // the map's roughness penalty per degree of freedom, in that tile
};

struct TuningTask {
  const Problem& problem;  // with all sensors, also those that are left out of the fitter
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

// Fits a later tile with the first of the schemes and the shared priors. It searches for another prior only
// where a map is much rougher or smoother than the first tile's.
Fit follow(WaveformFitter& fitter, const TuningTask& task, const std::vector<SharedPrior>& priors);

}  // namespace sdpinn
