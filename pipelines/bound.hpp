// The Bayesian Cramer-Rao bound (Van Trees, 1968) on the error of a map whose logarithm has a Gaussian prior:
//   covariance >= inverse(J' J / noise^2 + inverse(prior)),
// where J is the derivative of the measured values by that logarithm, at the true medium. It takes the
// sources, the other maps and the sensors to be known exactly, so a real method can only do worse.
#pragma once

#include "sdpinn/simulate.hpp"

namespace sdpinn::pipeline {

// The result's maps are the true ones, and its sigma is the bound. Of the observation it uses only which
// values were measured or given. `noise` is a share of the field's standard deviation. Throws InputError
// unless the scene's speed, thickness or depth ends with a random field.
Recovery cramer_rao_bound(const Scene& scene, const Observation& observation, double noise);

}  // namespace sdpinn::pipeline
