// The classical local estimates of a wave's speed, under a Gaussian window whose standard deviation is
// `width`.
#pragma once

#include "baselines/local/frames.hpp"

namespace sdpinn::local {

struct Estimate {
  Map slowness;  // the squared slowness, relative to that of the frames' strongest mode
  Map damping;   // alpha times `slowness`; empty if the estimator gives none
};

// The peak of each window's spatial spectrum.
Estimate by_wavenumber(const Frames& frames, double width);

// The gradient of the phase, after filters that separate the waves by direction (Tzschatzsch et al., 2016).
Estimate by_phase_gradient(const Frames& frames, double width);

// Algebraic Helmholtz inversion: k^2 = -laplacian(u) / u, with both filtered alike, by least squares in each
// window.
Estimate by_helmholtz(const Frames& frames, double width);

}  // namespace sdpinn::local
