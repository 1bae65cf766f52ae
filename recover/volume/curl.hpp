// Derivatives of a vector field, by compact stencils of the fourth order that reach one node to each side.
// On the rim they mean nothing.
#pragma once

#include "recover/numerics/box.hpp"

namespace sdpinn::volume {

using VectorField = std::array<Amplitudes, 3>;

// Splits an array that holds the three components one after the other.
VectorField split_components(const Amplitudes& stacked);

// Simpson's weights along an axis. A central difference is the derivative under these weights.
Amplitudes simpson_along(const Box& box, const Amplitudes& u, int axis);

// One component of the curl, under Simpson's weights along the other two axes. It cancels a gradient.
Amplitudes curl_of(const Box& box, const VectorField& field, int component);
// One component of that curl's adjoint.
Amplitudes adjoint_curl_of(const Box& box, const VectorField& curl, int component);

}  // namespace sdpinn::volume
