// Each coefficient's map is the product of two thin factors, [nx, rank] and [ny, rank], stored one after the
// other. Here too are the losses that see only the maps.
#pragma once

#include "recover/scaled/problem.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

Matrices initial_factors(const Problem& problem, const std::vector<int>& ranks,
                         const RecoverOptions& options);
Matrices maps_of(const Matrices& factors);
// Keeps only the smoothest cosines of each factor: a few at a `detail` of 0, and all at 1.
void limit_detail(double detail, Matrices& factors);
Matrices factor_gradients(const Matrices& factors, const Matrices& map_gradients);

struct MapLosses {
  double given = 0, sign = 0, roughness = 0;
};

// Adds the gradient of given_weight * given + sign_weight * sign + smoothing * roughness to `gradients`.
// Roughness is a curvature penalty on leading coefficients, and total variation on the others. Both grow with
// the noise.
MapLosses add_map_losses(const Problem& problem, const LossOptions& options, double smoothing,
                         const Matrices& maps, Matrices& gradients);

}  // namespace sdpinn
