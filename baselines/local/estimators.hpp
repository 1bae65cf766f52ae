// The classical estimates, under a Gaussian window whose standard deviation is `width`.
#pragma once

#include "baselines/local/frames.hpp"

namespace sdpinn::local {

struct Estimate {
  Map slowness;  // squared, and over that of the frames' mode
  Map damping;   // alpha times that; empty if the estimator gives none
};

// The peak of each window's spatial spectrum.
Estimate by_wavenumber(const Frames& frames, double width);

// The gradient of the phase, after filters that part the waves by their directions (Tzschatzsch et al.,
// 2016).
Estimate by_phase_gradient(const Frames& frames, double width);

// The ratio of the Laplacian to the field, both filtered alike, by least squares in each window.
Estimate by_helmholtz(const Frames& frames, double width);

}  // namespace sdpinn::local
