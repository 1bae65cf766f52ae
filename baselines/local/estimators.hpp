// The two classical estimates, under a Gaussian window whose standard deviation is `width`.
#pragma once

#include "baselines/local/frames.hpp"

namespace sdpinn::local {

struct Estimate {
  Map slowness;  // squared, and over that of the frames' mode
  Map damping;   // alpha times that; empty if the estimator gives none
};

// The peak of each window's spatial spectrum.
Estimate by_wavenumber(const Frames& frames, double width);

// The ratio of the Laplacian to the field, both filtered alike, by least squares in each window.
Estimate by_helmholtz(const Frames& frames, double width);

}  // namespace sdpinn::local
