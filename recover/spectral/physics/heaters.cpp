#include "recover/spectral/physics/heaters.hpp"

#include <algorithm>

namespace sdpinn::spectral {
namespace {

// The data are smoothed first, since a smoothed field obeys the same equation.
constexpr double smoothing_phase = 0.12;  // the window's width, in radians of the thermal wave
constexpr double least_width = 0.8;       // its least width, in nodes
// A source is a peak of the field's power at which Balance::feeding exceeds this.
constexpr double core_feeding = 0.6;
// A source is a disc round such a peak. Its radius is this factor times the distance to the nearest place
// with under `fringe_power` of the peak's power.
constexpr double heater_reach = 1.5;
constexpr double fringe_power = 0.1;

struct Balance {
  Reals power;
  // The correlation of u with u_t, less that with the Laplacian: 0 without a source, and about 1 in one.
  Reals feeding;
};

Frame smoothed(const Lattice& lattice, const Frame& frame, const Reals& sensors, double width) {
  return window_means(lattice, frame.real(), sensors, width) +
         Complex(0, 1) * window_means(lattice, frame.imag(), sensors, width);
}

Balance balance_of(const FrequencySlices& data, double width, bool of_mean) {
  const Lattice& lattice = data.lattice;
  const Eigen::ArrayXd zero = Eigen::ArrayXd::Zero(lattice.nodes());
  Eigen::ArrayXd power = zero;
  std::array<Eigen::ArrayXd, 2> products{zero, zero}, squares = products;
  for (const FrequencySlice& slice : data.all) {
    if (slice.is_mean() != of_mean) continue;
    const Frame u = slice.size * smoothed(lattice, slice.u, slice.sensors, width);
    std::array<Frame, 2> sides{slice.rate[1] * u, Frame::Zero(u.size())};
    if (slice.leakage[1].size() > 0)
      sides[0] += slice.size * smoothed(lattice, slice.leakage[1], slice.sensors, width);
    for (const int axis : {0, 1}) sides[1] += derivative(lattice, derivative(lattice, u, axis), axis);
    power += u.array().abs2();
    for (const int k : {0, 1}) {
      products[k] += (u.array().conjugate() * sides[k].array()).real();
      squares[k] += sides[k].array().abs2();
    }
  }
  const auto likeness = [&](int k) -> Eigen::ArrayXd {
    return products[k] / ((power * squares[k]).sqrt() + 1e-300);
  };
  return {on_rows(lattice, power), on_rows(lattice, likeness(0) - likeness(1))};
}

std::vector<int> neighbours_of(const Lattice& lattice, int node) {
  std::vector<int> neighbours;
  for (int tap = 0; tap < lattice.taps(); ++tap) {
    const int x = node / lattice.ny + lattice.tap_x(tap), y = node % lattice.ny + lattice.tap_y(tap);
    if (x >= 0 && x < lattice.nx && y >= 0 && y < lattice.ny) neighbours.push_back(x * lattice.ny + y);
  }
  return neighbours;
}

void add_disc(const Lattice& rows, int peak, const Reals& power, Reals& sources) {
  const Eigen::ArrayXd distances = Eigen::ArrayXd::NullaryExpr(rows.nodes(), [&](Eigen::Index row) {
    const Eigen::Index x = row / rows.ny - peak / rows.ny, y = row % rows.ny - peak % rows.ny;
    return std::hypot(x, rows.aspect * static_cast<double>(y));
  });
  const double nearest = (power.array() < fringe_power * power(peak)).select(distances, INFINITY).minCoeff();
  if (std::isfinite(nearest)) sources = (distances < heater_reach * nearest).select(1, sources);
}

}  // namespace

Reals find_heaters(const FrequencySlices& data, double wavenumber, bool has_flow) {
  const Lattice rows = data.lattice.of_rows();
  // A flow carries the changes away from a steady source, which then shows only in the record's mean. Without
  // a flow the mean is not used, since it may hold a camera's fixed pattern.
  const bool of_mean = has_flow && std::ranges::any_of(data.all, &FrequencySlice::is_mean);
  const Balance balance = balance_of(data, std::max(smoothing_phase / wavenumber, least_width), of_mean);
  const Reals &power = balance.power, &feeding = balance.feeding;
  const double usual = power.mean();
  Reals sources = Reals::Zero(rows.nodes());
  for (int peak = 0; peak < rows.nodes(); ++peak) {
    const std::vector<int> round_it = neighbours_of(rows, peak);
    const bool is_peak = std::ssize(round_it) == rows.taps() && power(peak) >= power(round_it).maxCoeff();
    if (is_peak && power(peak) >= usual && feeding(peak) > core_feeding) add_disc(rows, peak, power, sources);
  }
  return sources;
}

}  // namespace sdpinn::spectral
