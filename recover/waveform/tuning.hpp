// Chooses the stencil, the noise level and each map's prior from the observation alone.
#pragma once

#include <span>

#include "recover/waveform/waveform_fit.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

struct TuningTask {
  const Problem& problem;  // with the sensors that the fitter does not see
  std::span<const int> fitted, left_out;
  std::vector<Scheme> schemes;
  const RecoverOptions& options;
  const ProgressCallback& progress;
};

Fit tune(WaveformFitter& fitter, const TuningTask& task);

}  // namespace sdpinn
