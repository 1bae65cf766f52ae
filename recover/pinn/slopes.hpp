// The maps' spatial derivatives, which an equation in divergence form needs as further coefficients: div(K
// grad u) = K laplacian(u) + grad K . grad u.
#pragma once

#include "recover/scaled/problem.hpp"

namespace sdpinn {

// The maps, followed by the derivatives that Problem::slopes lists.
Matrices with_slopes(const Problem& problem, Matrices maps);

// The transpose of with_slopes(): from the gradients by the maps and the slopes to those by the maps alone.
Matrices through_slopes(const Problem& problem, Matrices gradients);

}  // namespace sdpinn
