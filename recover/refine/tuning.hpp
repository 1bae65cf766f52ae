// Chooses the stencil, the noise level and each map's prior from the observation alone.
#pragma once

#include <span>

#include "recover/refine/waveform_fit.hpp"

namespace sdpinn {

// The schemes that are stable while c2 < max_c2. The first one is accurate; a second is the 5-point one.
struct SchemeChoice {
  std::vector<Scheme> schemes;
  float max_c2 = 0;
};

SchemeChoice candidate_schemes(const Problem& problem, const Matrix& c2, const RefinementOptions& options);

struct TuningTask {
  const Problem& problem;  // with the sensors that the fitter does not see
  std::span<const int> fitted, left_out;
  std::vector<Scheme> schemes;
  const RecoverOptions& options;
  const ProgressCallback& progress;
};

Fit tune(WaveformFitter& fitter, const TuningTask& task);

}  // namespace sdpinn
