// The discrete Helmholtz equation, -L u = k^2 M u. The Laplacian L and the mass stencil M, which has the
// weights (1, 10, 1) / 12 along each axis, are Numerov's compact stencils of the fourth order.
#pragma once

#include "recover/numerics/box_fft.hpp"

namespace sdpinn::analysis {

// Beyond this, in radians a cell, a wave has under three nodes to its length.
constexpr float largest_wavenumber = 2.2F;

// M u ("mass") and -L u ("stiffness"), whole or along one axis. Their values on the rim mean nothing.
Amplitudes mass_along(const Box& box, const Amplitudes& u, int axis);
Amplitudes mass_of(const Box& box, Amplitudes u);
Amplitudes stiffness_of(const Box& box, const Amplitudes& u);
Amplitudes stiffness_along(const Box& box, const Amplitudes& u, int axis);
// The central difference, which is of the second order.
Amplitudes slope_along(const Box& box, const Amplitudes& u, int axis);

// The Fourier symbols of M and of -L / M.
struct Symbols {
  explicit Symbols(const BoxFft& fft);
  Values mass, squared_wavenumber;
};

// One axis's term in the symbol of -L / M.
Values symbol_along(const BoxFft& fft, int axis);

// The value of -L / M for a wave whose true k^2 is given, on average over its directions.
Values as_stencils_see(const Box& box, const Values& squared_wavenumber);

}  // namespace sdpinn::analysis
