// Each coefficient's map is U V^T (9). The factors U, [nx, rank], and V, [ny, rank], are stored one after the
// other. Here too are the losses that depend only on the maps: given values (15), signs (16) and roughness.
#pragma once

#include "recover/scaled/problem.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

Matrices initial_factors(const Problem& problem, const std::vector<int>& ranks,
                         const RecoverOptions& options);
Matrices maps_of(const Matrices& factors);
// Low-pass filters each factor in a cosine basis. A `detail` of 0 keeps a few cosines, and 1 keeps all.
void limit_detail(double detail, Matrices& factors);
Matrices factor_gradients(const Matrices& factors, const Matrices& map_gradients);

struct MapLosses {
  double given = 0, sign = 0, roughness = 0;
};

// Adds the gradient of given_weight * given + sign_weight * sign + smoothing * roughness to `gradients`.
// Roughness, which the paper does not have, is a curvature penalty on leading coefficients such as c2, and
// total variation on the others. The weights of both grow with the noise.
MapLosses add_map_losses(const Problem& problem, const LossOptions& options, double smoothing,
                         const Matrices& maps, Matrices& gradients);

}  // namespace sdpinn
