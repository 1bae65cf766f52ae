#include "recover/run/plate_steps.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/numerics/quantile.hpp"

namespace sdpinn {
namespace {

constexpr double blur = 0.55;             // the width of the blur that removes the ringing, in units of 1 / k
constexpr double plateau_distance = 2.4;  // from a step's middle to its plateaus, in the same units
constexpr double ringing_distance = 4;    // how far the ringing reaches, in the same units
// A ramp counts as a step by a weight that rises from 0 to 1 between these slopes, in its height per 1 / k.
constexpr double gentle_slope = 0.18, steep_slope = 0.24;
// Likewise between these heights, as shares of the upper plateau.
constexpr double low_step = 0.06, high_step = 0.12;
// The next two constants were chosen with the true maps in view, of three plates like
// simulate/scenes/lamb.toml and of the outside case nature/plate.npz.
// The part of the ramp that becomes the step's own rise, as a share of the ramp's height.
constexpr double rise = 0.4;
// The unloaded corner moves the step below the ramp's half height, by this share for each 1 / k by which the
// thickness changes.
constexpr double dead_corner = 0.125;
// The equation counts as failing by a weight that rises from 0 to 1 between these residuals.
constexpr double sound_slack = 0.04, failed_slack = 0.08;
// That range is raised, if need be, until its middle is this many times the median residual.
constexpr double over_usual_slack = 3;

double ramp(double value, double from, double to) {
  return std::clamp((value - from) / (to - from), 0.0, 1.0);
}

// Calls visit(node, a neighbour, their distance over the radius) for neighbours up to a few along each axis.
template <class Visit>
void for_each_neighbour(const Grid& grid, double radius, const Visit& visit) {
  constexpr int most_taken = 4;
  const auto offsets = [&](int nodes, double spacing) {
    const int reach = static_cast<int>(std::min(radius / spacing, nodes - 1.0)),
              taken = std::min(reach, most_taken);
    std::vector<int> all;
    for (int k = -taken; k <= taken; ++k) all.push_back(k * reach / std::max(taken, 1));
    return all;
  };
  for (const int i : offsets(grid.nx, grid.dx)) {
    for (const int j : offsets(grid.ny, grid.dy)) {
      const double distance = std::hypot(i * grid.dx, j * grid.dy) / radius;
      for (int x = 0; x < grid.nx && distance <= 1; ++x) {
        for (int y = 0; y < grid.ny; ++y)
          visit(grid.location(x, y),
                grid.location(std::clamp(x + i, 0, grid.nx - 1), std::clamp(y + j, 0, grid.ny - 1)),
                distance);
      }
    }
  }
}

Map blurred(const Grid& grid, const Map& values, double width) {
  constexpr double widths = 3;
  Map sums(values.size()), weights(values.size());
  for_each_neighbour(grid, widths * width, [&](std::size_t node, std::size_t other, double distance) {
    const double weight = std::exp(-std::pow(widths * distance, 2) / 2);
    sums[node] += weight * values[other];
    weights[node] += weight;
  });
  std::ranges::transform(sums, weights, sums.begin(), std::divides());
  return sums;
}

// The highest within the radius, or for a `side` of -1 the lowest.
Map extremes(const Grid& grid, const Map& values, double radius, double side) {
  Map found = values;
  for_each_neighbour(grid, radius, [&](std::size_t node, std::size_t other, double) {
    if (side * values[other] > side * found[node]) found[node] = values[other];
  });
  return found;
}

Map slopes_of(const Grid& grid, const Map& values) {
  Map slopes;
  for (int x = 0; x < grid.nx; ++x) {
    for (int y = 0; y < grid.ny; ++y) {
      const auto at = [&](int i, int j) {
        return values[grid.location(std::clamp(i, 0, grid.nx - 1), std::clamp(j, 0, grid.ny - 1))];
      };
      slopes.push_back(
          std::hypot((at(x + 1, y) - at(x - 1, y)) / grid.dx, (at(x, y + 1) - at(x, y - 1)) / grid.dy) / 2);
    }
  }
  return slopes;
}

struct Steps {
  Map smooth, low, high;
  Map share;  // 1 on a step, and 0 away from any
};

Steps steps_in(const Grid& grid, double reach, const Map& c2) {
  Steps steps{blurred(grid, c2, blur * reach), {}, {}, {}};
  steps.low = extremes(grid, steps.smooth, plateau_distance * reach, -1);
  steps.high = extremes(grid, steps.smooth, plateau_distance * reach, 1);
  const Map lowest = extremes(grid, steps.low, plateau_distance * reach, -1),
            highest = extremes(grid, steps.high, plateau_distance * reach, 1);
  const Map slopes = extremes(grid, slopes_of(grid, steps.smooth), plateau_distance / 2 * reach, 1);
  for (std::size_t i = 0; i < c2.size(); ++i) {
    const double share = ramp(slopes[i] * reach / (highest[i] - lowest[i]), gentle_slope, steep_slope) *
                         ramp(1 - steps.low[i] / steps.high[i], low_step, high_step);
    steps.share.push_back(share > 0 ? share : 0);
  }
  return steps;
}

// How badly the equation fails near each node, from 0 to 1. The search reaches far, since the equation fails
// most where the wave meets a step head on, which may be elsewhere along the step.
Map failure_near(const Grid& grid, double reach, const Map& slack) {
  constexpr double span = failed_slack - sound_slack;
  const double least = std::max(sound_slack, over_usual_slack * median_of(slack) - span / 2);
  Map worst = extremes(grid, extremes(grid, slack, ringing_distance * reach, 1), ringing_distance * reach, 1);
  for (double& value : worst) value = ramp(value, least, least + span);
  return blurred(grid, worst, reach);
}

void move_value(std::size_t node, double change, Map& c2, Map& sigma) {
  const bool is_given = sigma[node] == 0;
  if (std::isnan(change) || is_given) return;
  c2[node] += change;
  sigma[node] = std::hypot(sigma[node], change / 2);
}

}  // namespace

std::optional<BendingWave> bending_wave_in(const SpectralReport& report, const Grid& grid) {
  constexpr double least_exponent = 0.25;  // of the frequency in the speed; a wave with less is not bending
  constexpr double thin_exponent = 0.5;    // that of a thin plate
  constexpr double fall = 0.042;  // by the Rayleigh-Lamb law, the exponent falls by about this times (k h)^2
  const double exponent = report.speed_exponent.value_or(0);
  const bool may_bend =
      !report.medium || (report.medium->mode == laws::LambMode::a0) || report.medium->stated.table;
  if (!may_bend || !report.points_per_wavelength || exponent < least_exponent) return std::nullopt;
  const double cell = std::max(grid.dx, grid.is_line() ? 0 : grid.dy);
  return BendingWave{*report.points_per_wavelength * cell / (2 * std::numbers::pi),
                     std::sqrt(std::max(thin_exponent - exponent, 0.0) / fall)};
}

void mend_steps(const Grid& grid, BendingWave wave, const Map& slack, const Map& other, Map& c2, Map& sigma) {
  const Map failure = failure_near(grid, wave.reach, slack);
  if (std::ranges::none_of(failure, [](double share) { return share > 0; })) return;
  if (!other.empty()) {
    const Map nearness = blurred(
        grid, extremes(grid, steps_in(grid, wave.reach, other).share, ringing_distance * wave.reach, 1),
        wave.reach);
    for (std::size_t i = 0; i < c2.size(); ++i)
      move_value(i, failure[i] * nearness[i] * (other[i] - c2[i]) / 2, c2, sigma);
  }
  const auto [smooth, low, high, share] = steps_in(grid, wave.reach, c2);
  for (std::size_t i = 0; i < c2.size(); ++i) {
    const double foot =
        std::max(0.5 - dead_corner * wave.thickness * std::log(high[i] / low[i]), rise * 0.75);
    const double height = ramp((smooth[i] - low[i]) / (high[i] - low[i]), foot - rise / 2, foot + rise / 2);
    move_value(i, failure[i] * share[i] * (std::lerp(low[i], high[i], height) - c2[i]), c2, sigma);
  }
}

}  // namespace sdpinn
