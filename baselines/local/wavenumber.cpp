#include <algorithm>
#include <cmath>

#include "baselines/local/estimators.hpp"
#include "common/observation.hpp"

namespace sdpinn::local {
namespace {

constexpr double window_cut = 2.6;     // a window is cut off after so many standard deviations
constexpr double window_stride = 0.8;  // the distance between windows, in standard deviations
constexpr double padding = 1.2;        // the FFT's length over the window's
// The peak is looked for within this factor of the mode's wavenumber.
constexpr double search_reach = 1.9;
// The filter against other modes has a gain of 1/2 at this factor from the mode's wavenumber.
constexpr double filter_reach = 1.55;

Frame without_other_modes(Frame frame, const Grid& grid) {
  PlaneFft fft(grid, 2 * grid.nx, 2 * grid.ny);
  Map gain;
  for (const double k : fft.wavenumbers())
    gain.push_back(1 / (1 + std::pow(std::log((k + 1e-300) / frame.wavenumber) / std::log(filter_reach), 6)));
  frame.u = filtered(frame.u, grid, fft, gain);
  frame.inertia = filtered(frame.inertia, grid, fft, gain);
  return frame;
}

struct Peak {
  double wavenumber = 0, power = 0;
};

// A Gaussian window gives a peak whose logarithm is a parabola.
Peak highest_peak(PlaneFft& fft, const std::vector<std::size_t>& searched) {
  const Grid& bins = fft.grid();
  const std::size_t top =
      std::ranges::max(searched, {}, [&](std::size_t bin) { return std::norm(fft.values()[bin]); });
  const auto level = [&](int x, int y) {
    return std::log(
        1e-300 +
        std::norm(fft.values()[bins.location(static_cast<int>(top / bins.ny + bins.nx + x) % bins.nx,
                                             static_cast<int>(top % bins.ny + bins.ny + y) % bins.ny)]));
  };
  const auto offset = [&](int x, int y) {
    const double bend = 2 * level(0, 0) - level(x, y) - level(-x, -y);
    return bend > 0 ? std::clamp((level(x, y) - level(-x, -y)) / (2 * bend), -1.0, 1.0) : 0;
  };
  const Position k = fft.wave_vector(top);
  return {std::hypot(k.x + offset(1, 0) * fft.step_x(), k.y + offset(0, 1) * fft.step_y()),
          std::norm(fft.values()[top])};
}

// The Gaussian's weights round one place along an axis.
struct Window {
  int first = 0;
  Map weights;

  Window(double centre, double width, int nodes)
      : first(std::max(static_cast<int>(std::ceil(centre - window_cut * width)), 0)) {
    for (int i = first; i < nodes && i <= centre + window_cut * width; ++i)
      weights.push_back(std::exp(-0.5 * std::pow((i - centre) / width, 2)));
  }
};

// Returns the squared frequency within the window, relative to the frame's.
double load_window(const Frame& frame, const Grid& grid, const Window& x, const Window& y, PlaneFft& fft) {
  std::ranges::fill(fft.values(), 0);
  double power = 1e-300, inertia = 0;
  for (int i = 0; i < std::ssize(x.weights); ++i) {
    for (int j = 0; j < std::ssize(y.weights); ++j) {
      const std::size_t node = grid.location(x.first + i, y.first + j);
      const double weight = x.weights[i] * y.weights[j];
      fft.values()[fft.grid().location(i, j)] = weight * frame.u[node];
      power += weight * std::norm(frame.u[node]);
      inertia += weight * (std::conj(frame.u[node]) * frame.inertia[node]).real();
    }
  }
  return std::clamp(inertia / power, 0.5, 2.0);
}

}  // namespace

Estimate by_wavenumber(const Frames& frames, double width) {
  const Grid& grid = frames.grid;
  const double width_x = std::max(width / grid.dx, 1.0), width_y = std::max(width / grid.dy, 1.0);
  const auto centres_along = [](int nodes, double own_width) {
    return static_cast<int>(std::ceil((nodes - 1) / std::max(window_stride * own_width, 1.0))) + 1;
  };
  const Grid centres{centres_along(grid.nx, width_x), centres_along(grid.ny, width_y)};
  const Position stride{(grid.nx - 1.0) / (centres.nx - 1),
                        grid.is_line() ? 1 : (grid.ny - 1.0) / (centres.ny - 1)};
  const auto length = [](double own_width) {
    return static_cast<int>(padding * (2 * window_cut * own_width + 1)) + 8;
  };
  PlaneFft fft(grid, length(width_x), length(width_y));
  Map sums(centres.locations()), weights(sums.size(), 1e-300);
  for (const Frame& whole : frames.all) {
    const Frame frame = frames.has_other_modes ? without_other_modes(whole, grid) : whole;
    std::vector<std::size_t> searched;
    for (std::size_t bin = 0; bin < fft.values().size(); ++bin) {
      if (std::abs(std::log(fft.wavenumbers()[bin] / frame.wavenumber)) < std::log(search_reach))
        searched.push_back(bin);
    }
    for (int i = 0; i < std::ssize(sums) && !searched.empty(); ++i) {
      const int x = i / centres.ny, y = i % centres.ny;
      const double frequency2 =
          load_window(frame, grid, {x * stride.x, width_x, grid.nx}, {y * stride.y, width_y, grid.ny}, fft);
      fft.forward();
      const Peak peak = highest_peak(fft, searched);
      const double weight = peak.power * frame.wavenumber * frame.wavenumber;
      sums[i] += weight * std::log(std::pow(peak.wavenumber / frame.wavenumber, 2) / frequency2 + 1e-9);
      weights[i] += weight;
    }
  }
  std::ranges::transform(sums, weights, sums.begin(), std::divides());
  Estimate estimate;
  for (int x = 0; x < grid.nx; ++x) {
    for (int y = 0; y < grid.ny; ++y)
      estimate.slowness.push_back(std::exp(value_between(sums, centres, {x / stride.x, y / stride.y})));
  }
  return estimate;
}

}  // namespace sdpinn::local
