// Derivatives of a vector field, by compact stencils of the fourth order that reach one node to each side.
// On the rim they mean nothing.
#pragma once

#include "recover/numerics/box.hpp"

namespace sdpinn::volume {

using VectorField = std::array<Amplitudes, 3>;

// From the three components, one after the other.
VectorField split_components(const Amplitudes& stacked);

// Simpson's weights along an axis. A central difference is the derivative so smoothed.
Amplitudes simpson_along(const Box& box, const Amplitudes& u, int axis);

// One component of the curl, smoothed so along the other two axes. Of a gradient it leaves nothing.
Amplitudes curl_of(const Box& box, const VectorField& field, int component);
// The adjoint of all three, likewise.
Amplitudes adjoint_curl_of(const Box& box, const VectorField& curl, int component);

}  // namespace sdpinn::volume
