#include <algorithm>
#include <cmath>

#include "baselines/local/estimators.hpp"

namespace sdpinn::local {
namespace {

// Where the power is under this share of its maximum, the estimate tends to the mode's own slowness.
constexpr double quiet_power = 1e-6;

}  // namespace

Estimate by_helmholtz(const Frames& frames, double width) {
  const Grid& grid = frames.grid;
  PlaneFft fft(grid, grid.nx + static_cast<int>(4 * width / grid.dx) + 2,
               grid.ny + static_cast<int>(4 * width / grid.dy) + 2);
  Map excess(grid.locations()), loss = excess, power = excess, gain(fft.wavenumbers().size());
  for (const Frame& frame : frames.all) {
    const double k = frame.wavenumber;
    // A band-pass round the mode's wavenumber removes noise and other modes. In space it is as wide as the
    // window.
    std::ranges::transform(fft.wavenumbers(), gain.begin(),
                           [&](double other) { return std::exp(-0.5 * std::pow((other - k) * width, 2)); });
    const Laplacian laplacian(grid, k);
    // Both sides are cut off at the rim alike, so any filter keeps their ratio.
    Plane residual = laplacian.helmholtz(frame.u, Map(grid.locations())), field(residual.size());
    for (int i = 0; i < std::ssize(field); ++i) {
      if (!is_inner(grid, i / grid.ny, i % grid.ny)) continue;
      field[i] = frame.u[i];
      residual[i] =
          (-residual[i] / (k * k) - frame.u[i]) / laplacian.slope() - (frame.inertia[i] - frame.u[i]);
    }
    residual = filtered(residual, grid, fft, gain);
    field = filtered(field, grid, fft, gain);
    for (std::size_t i = 0; i < field.size(); ++i) {
      const Complex product = k * k * std::conj(field[i]) * residual[i];
      excess[i] += product.real();
      loss[i] -= frame.omega * product.imag();
      power[i] += k * k * std::norm(field[i]);
    }
  }
  power = window_sums(power, grid, width);
  Estimate estimate{window_sums(excess, grid, width), window_sums(loss, grid, width)};
  const double floor = quiet_power * std::ranges::max(power) + 1e-300;
  for (std::size_t i = 0; i < power.size(); ++i) {
    estimate.slowness[i] = 1 + estimate.slowness[i] / (power[i] + floor);
    estimate.damping[i] /= power[i] + floor;
  }
  return estimate;
}

}  // namespace sdpinn::local
