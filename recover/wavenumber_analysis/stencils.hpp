// A wave obeys -L u = k^2 M u, where L and M are the compact stencils of the fourth order (Numerov's).
#pragma once

#include "recover/numerics/box_fft.hpp"

namespace sdpinn::analysis {

// Beyond this, in radians a cell, a wave has under three nodes to its length.
constexpr float largest_wavenumber = 2.2F;

// These mean nothing on the rim.
Amplitudes mass_along(const Box& box, const Amplitudes& u, int axis);
Amplitudes mass_of(const Box& box, Amplitudes u);
Amplitudes stiffness_of(const Box& box, const Amplitudes& u);
Amplitudes stiffness_along(const Box& box, const Amplitudes& u, int axis);
// The central difference, which is of the second order.
Amplitudes slope_along(const Box& box, const Amplitudes& u, int axis);

// The factors of M, and of -L over M, on each Fourier component.
struct Symbols {
  explicit Symbols(const BoxFft& fft);
  Values mass, squared_wavenumber;
};

// The part of the second that is along one axis.
Values symbol_along(const BoxFft& fft, int axis);

// What the stencils make of a wave's k^2, on average over its directions.
Values as_stencils_see(const Box& box, const Values& squared_wavenumber);

}  // namespace sdpinn::analysis
