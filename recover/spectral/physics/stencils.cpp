#include "recover/spectral/physics/stencils.hpp"

#include <algorithm>

namespace sdpinn::spectral {
namespace {

using Triple = std::array<double, 3>;

// In radians a cell. Beyond it a wave is about to alias, and tuning would not help.
constexpr double shortest_wave = 2.6;

struct Differences {
  Triple same{0, 1, 0}, first, second, mean;
  double spacing, mean_weight;

  Differences(double h, const StencilTuning& tuning) : spacing(h) {
    const double phase = std::min(std::sqrt(tuning.wavenumber2) * h, shortest_wave);
    mean_weight = phase < 0.01 ? 1.0 / 12 : 1 / (2 - 2 * std::cos(phase)) - 1 / (phase * phase);
    if (tuning.order < 2) mean_weight = 1.0 / 6;
    first = {-0.5 / h, 0, 0.5 / h};
    second = {1 / (h * h), -2 / (h * h), 1 / (h * h)};
    mean = {mean_weight, 1 - 2 * mean_weight, mean_weight};
  }

  // The second difference and the mean of a wave with this wavenumber along the axis.
  double second_of(double k) const { return (2 * std::cos(k * spacing) - 2) / (spacing * spacing); }
  double mean_of(double k) const { return 1 + mean_weight * spacing * spacing * second_of(k); }
};

Stencil outer(const Lattice& lattice, const Triple& along_x, const Triple& along_y) {
  Stencil stencil{};
  for (int tap = 0; tap < lattice.taps(); ++tap) {
    stencil[tap] = along_x[lattice.tap_x(tap) + 1] * (lattice.is_line() ? along_y[0] + along_y[1] + along_y[2]
                                                                        : along_y[lattice.tap_y(tap) + 1]);
  }
  return stencil;
}

// The weight of u_xxyy that cancels the error along the diagonals.
double diagonal_correction(const Differences& x, const Differences& y, double wavenumber2) {
  const double k = std::min(std::sqrt(wavenumber2), shortest_wave / std::max(x.spacing, y.spacing)) / M_SQRT2;
  if (k < 0.05) return 0;
  const double error =
      x.second_of(k) * y.mean_of(k) + x.mean_of(k) * y.second_of(k) + 2 * k * k * x.mean_of(k) * y.mean_of(k);
  return -error / (x.second_of(k) * y.second_of(k));
}

}  // namespace

int order_of(Spatial spatial) {
  return spatial == Spatial::none ? 0 : spatial == Spatial::x || spatial == Spatial::y ? 1 : 2;
}

Stencil mixed(double a, const Stencil& first, double b, const Stencil& second) {
  Stencil sum{};
  for (std::size_t tap = 0; tap < sum.size(); ++tap) sum[tap] = a * first[tap] + b * second[tap];
  return sum;
}

Stencil make_stencil(const Lattice& lattice, Spatial spatial, const StencilTuning& tuning) {
  const Differences x(1, tuning), y(lattice.aspect, tuning);
  const Stencil fourth = outer(lattice, x.second, y.second);
  // A centred difference is off by this times the third derivative, which the equation gives from lower ones.
  const double excess_x = 1.0 / 6 - x.mean_weight,
               excess_y = (1.0 / 6 - y.mean_weight) * y.spacing * y.spacing;
  const double k2 = tuning.wavenumber2;
  const auto second_along = [&](const Stencil& plain) {
    return mixed(1, plain, diagonal_correction(x, y, k2) / 2, fourth);
  };
  switch (spatial) {
    case Spatial::none:
      return outer(lattice, x.mean, y.mean);
    case Spatial::x:
      return mixed(1,
                   mixed(1, outer(lattice, x.first, y.mean), excess_x * k2, outer(lattice, x.first, y.same)),
                   excess_x, outer(lattice, x.first, y.second));
    case Spatial::y:
      return mixed(1,
                   mixed(1, outer(lattice, x.mean, y.first), excess_y * k2, outer(lattice, x.same, y.first)),
                   excess_y, outer(lattice, x.second, y.first));
    case Spatial::xx:
      return second_along(outer(lattice, x.second, y.mean));
    case Spatial::yy:
      return second_along(outer(lattice, x.mean, y.second));
    case Spatial::xy:
      return mixed(1 + (excess_x + excess_y) / 2 * k2, outer(lattice, x.first, y.first),
                   (excess_x + excess_y) * tuning.shear, fourth);
    case Spatial::laplacian:
      break;
  }
  return mixed(1, make_stencil(lattice, Spatial::xx, tuning), 1, make_stencil(lattice, Spatial::yy, tuning));
}

}  // namespace sdpinn::spectral
