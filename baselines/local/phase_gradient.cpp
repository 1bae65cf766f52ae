#include <algorithm>
#include <cmath>
#include <numbers>

#include "baselines/local/estimators.hpp"

namespace sdpinn::local {
namespace {

constexpr int directions_on_plane = 12;  // the number of directional filters
// The filters' standard deviation in log wavenumber. They pass speeds within a factor of about two of the
// mode's.
constexpr double radial_width = 0.6;

Map gain_towards(const PlaneFft& fft, double wavenumber, double angle, double angular_width) {
  Map gain(fft.wavenumbers().size());
  for (std::size_t bin = 1; bin < gain.size(); ++bin) {
    const Position k = fft.wave_vector(bin);
    const double turn = std::remainder(std::atan2(k.y, k.x) - angle, 2 * std::numbers::pi);
    gain[bin] = std::exp(-0.5 * (std::pow(turn / angular_width, 2) +
                                 std::pow(std::log(fft.wavenumbers()[bin] / wavenumber) / radial_width, 2)));
  }
  return gain;
}

// The phase's derivative, from its differences to both neighbours, or on the rim to the one neighbour.
double phase_slope(const Plane& u, std::ptrdiff_t i, const Axis& axis) {
  Complex turn;
  if (axis.node_of(i) > 0) turn += u[i] * std::conj(u[i - axis.stride]);
  if (axis.node_of(i) + 1 < axis.nodes) turn += u[i + axis.stride] * std::conj(u[i]);
  return std::arg(turn) / axis.spacing;
}

}  // namespace

Estimate by_phase_gradient(const Frames& frames, double width) {
  const Grid& grid = frames.grid;
  const std::array axes = axes_in(grid);
  const int directions = grid.is_line() ? 2 : directions_on_plane,
            reach = static_cast<int>(frames.wavelength() / std::min(grid.dx, grid.dy));
  PlaneFft fft(grid, grid.nx + std::min(reach, grid.nx), grid.ny + std::min(reach, grid.ny));
  Map sums(grid.locations()), weights = sums;
  for (const Frame& frame : frames.all) {
    for (int direction = 0; direction < directions; ++direction) {
      const double angle = 2 * std::numbers::pi * direction / directions;
      const Plane wave =
          filtered(frame.u, grid, fft,
                   gain_towards(fft, frame.wavenumber, angle, 2 * std::numbers::pi / directions_on_plane));
      for (std::ptrdiff_t i = 0; i < std::ssize(wave); ++i) {
        // Weighting by the fourth power of the amplitude lets the strongest waves decide at each place.
        const double weight = std::pow(std::norm(wave[i]), 2);
        sums[i] += weight * std::hypot(phase_slope(wave, i, axes[0]), phase_slope(wave, i, axes[1])) /
                   frame.wavenumber;
        weights[i] += weight;
      }
    }
  }
  // Between places the weight is only the amplitude, or one strong place would dominate the whole window.
  Map trust = weights;
  for (std::size_t i = 0; i < sums.size(); ++i) {
    trust[i] = std::pow(weights[i], 0.25);
    sums[i] *= trust[i] / (weights[i] + 1e-300);
  }
  Estimate estimate{window_sums(sums, grid, width), {}};
  trust = window_sums(trust, grid, width);
  for (std::size_t i = 0; i < sums.size(); ++i)
    estimate.slowness[i] = trust[i] > 0 ? std::pow(estimate.slowness[i] / trust[i], 2) : 1;
  return estimate;
}

}  // namespace sdpinn::local
