// Compact finite differences on 3 x 3 nodes. Each stencil approximates its derivative of the same weighted
// mean of u, which is the stencil `Spatial::none`. An equation made of them is accurate to the fourth order.
#pragma once

#include <array>

#include "recover/slices/lattice.hpp"

namespace sdpinn::spectral {

enum class Spatial { none, x, y, xx, yy, xy, laplacian };

int order_of(Spatial spatial);

using Stencil = std::array<double, 9>;  // by tap

struct StencilTuning {
  int order = 2;           // the equation's highest, in space
  double wavenumber2 = 0;  // waves of this squared wavenumber get no error along the axes and diagonals
  double shear = 0;        // half the weight of u_xy beside the Laplacian
};

Stencil make_stencil(const Lattice& lattice, Spatial spatial, const StencilTuning& tuning);

// a * first + b * second
Stencil mixed(double a, const Stencil& first, double b, const Stencil& second);

}  // namespace sdpinn::spectral
