#include "recover/spectral/scatter.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "common/signal/wavenumber.hpp"

namespace sdpinn::spectral {
namespace {

constexpr int interpolation_nodes = 6, fewest_interpolation_nodes = 3, fewest_nodes = 6;
// More steps would go on to what the sensors hardly fix, on the rim, and magnify their noise.
constexpr int settling_steps = 10, settling_steps_of_rest = 3;
constexpr double per_wavelength = 5;
// Nodes for each sensor: enough to give most their own while that is cheap, and never more than the last.
constexpr double usual_nodes_per_sensor = 2.5, most_nodes_per_sensor = 20;
constexpr double cheap_plane = 1100, cheap_line = 190;

struct Weights {
  int first = 0, count = 1;
  std::array<double, interpolation_nodes> values{1};
};

// Lagrange's.
Weights weights_at(double place, int nodes) {
  Weights weights;
  // Near the rim, where the field is least certain, a polynomial of a high degree would magnify its errors.
  const int room = 2 * (static_cast<int>(std::min(place, nodes - 1 - place)) + 1);
  weights.count = std::min(std::clamp(room, fewest_interpolation_nodes, interpolation_nodes), nodes);
  weights.first =
      std::clamp(static_cast<int>(std::floor(place + 1 - weights.count / 2.0)), 0, nodes - weights.count);
  for (int i = 0; i < weights.count; ++i) {
    weights.values[i] = 1;
    for (int j = 0; j < weights.count; ++j) {
      if (j != i) weights.values[i] *= (place - weights.first - j) / (i - j);
    }
  }
  return weights;
}

Frame excess_of(const Lattice& lattice, const std::vector<Position>& places, const Frame& u) {
  Frame sums = Frame::Zero(u.size());
  Reals counts = Reals::Zero(u.size());
  for (const Position& place : places) {
    const Weights x = weights_at(place.x, lattice.nx), y = weights_at(place.y, lattice.ny);
    const int node = nearest_node(lattice, place);
    for (int i = 0; i < x.count; ++i) {
      for (int j = 0; j < y.count; ++j)
        sums(node) += x.values[i] * y.values[j] * (u((x.first + i) * lattice.ny + y.first + j) - u(node));
    }
    ++counts(node);
  }
  return sums.cwiseQuotient(counts.cwiseMax(1));
}

double spacing_for(const Snapshots& snapshots, Position extent, double sensors) {
  // The snapshots' own guesses are noisy, so their median ratio to the frequency serves for all.
  Reals slowness(snapshots.all.size());
  std::ranges::transform(snapshots.all, slowness.begin(),
                         [](const Snapshot& s) { return s.wavenumber / s.frequency; });
  const double top =
      std::ranges::max_element(snapshots.all, {}, &Snapshot::frequency)->frequency * median_of(slowness);
  const bool is_line = extent.y == 0;
  const auto spacing_of = [&](double nodes) {
    return is_line ? extent.x / nodes : std::sqrt(extent.x * extent.y / nodes);
  };
  const double cheap =
      spacing_of(std::min(usual_nodes_per_sensor * sensors, is_line ? cheap_line : cheap_plane));
  return std::max(std::min(2 * std::numbers::pi / (per_wavelength * top), cheap),
                  spacing_of(most_nodes_per_sensor * sensors));
}

Snapshot gathered(const Lattice& lattice, const std::vector<Position>& places, const Snapshot& from,
                  double spacing) {
  Snapshot to = blank_like(from, lattice.nodes());
  for (int sensor = 0; sensor < std::ssize(places); ++sensor) {
    if (from.sensors(sensor) == 0) continue;
    add_to_mean(from, sensor, to, nearest_node(lattice, places[sensor]));
    to.places.push_back(places[sensor]);
  }
  to.wavenumber *= spacing;
  // Until the field is known, a sensor's distance from its node is noise.
  to.noise = std::min(to.noise + to.wavenumber * to.wavenumber / 12, 1.0);
  normalise(to);
  return to;
}

}  // namespace

int nearest_node(const Lattice& lattice, Position place) {
  const auto nearest = [](double at, int nodes) {
    return std::clamp(static_cast<int>(std::floor(at + 0.5)), 0, nodes - 1);
  };
  return nearest(place.x, lattice.nx) * lattice.ny + nearest(place.y, lattice.ny);
}

std::vector<int> neighbourly_order(const std::vector<Position>& positions, bool is_line) {
  const auto [left, right] = std::ranges::minmax(positions, {}, &Position::x);
  const auto [bottom, top] = std::ranges::minmax(positions, {}, &Position::y);
  const double width =
      std::sqrt(2 * (right.x - left.x) * (top.y - bottom.y) / static_cast<double>(positions.size()));
  std::vector<int> order(positions.size());
  std::iota(order.begin(), order.end(), 0);
  // Up one strip, and down the next.
  std::ranges::stable_sort(order, {}, [&, first = left.x](int i) {
    if (is_line || !(width > 0)) return std::pair(positions[i].x, positions[i].y);
    const double strip = std::floor((positions[i].x - first) / width);
    return std::pair(strip, std::fmod(strip, 2) == 0 ? positions[i].y : -positions[i].y);
  });
  return order;
}

void gather_on_lattice(const std::vector<Position>& positions, Position extent, Snapshots& snapshots) {
  const bool is_line = extent.y == 0;
  for (Snapshot& snapshot : snapshots.all) {
    const Frame u = (snapshot.sensors.array() > 0).select(snapshot.u, NAN);
    const ScatteredWave wave = scattered_wave(positions, {u.data(), positions.size()}, is_line);
    snapshot.wavenumber = wave.wavenumber;
    snapshot.noise = wave.noise_share;
  }
  const double wanted = spacing_for(snapshots, extent, static_cast<double>(positions.size()));
  const auto nodes_along = [&](double length) {
    return std::max(static_cast<int>(std::round(length / wanted)) + 1, fewest_nodes);
  };
  Lattice& lattice = snapshots.lattice = {nodes_along(extent.x), is_line ? 1 : nodes_along(extent.y)};
  snapshots.spacing = extent.x / (lattice.nx - 1);
  if (!is_line) lattice.aspect = extent.y / (lattice.ny - 1) / snapshots.spacing;
  std::vector<Position> places;
  for (const auto& [x, y] : positions)
    places.push_back({x / snapshots.spacing, is_line ? 0 : y / (snapshots.spacing * lattice.aspect)});
  for (Snapshot& snapshot : snapshots.all) snapshot = gathered(lattice, places, snapshot, snapshots.spacing);
}

Frame settled_excess(const Lattice& lattice, const std::vector<Position>& places, const Field& field,
                     Frame before, Frame* adjusted) {
  Frame u = field.u;
  // The excess changes the field, and the field the excess: a linear system, solved by conjugate residuals.
  struct Direction {
    Frame change, response, effect;
  };
  std::vector<Direction> taken;
  for (int step = 0; step < (adjusted == nullptr ? settling_steps : settling_steps_of_rest); ++step) {
    const Frame unsettled = excess_of(lattice, places, u) - before;
    Direction next{unsettled, field.response_to(unsettled), {}};
    next.effect = unsettled + excess_of(lattice, places, next.response);
    for (const Direction& earlier : taken) {
      const Complex share = earlier.effect.dot(next.effect) / (earlier.effect.squaredNorm() + 1e-300);
      next = {next.change - share * earlier.change, next.response - share * earlier.response,
              next.effect - share * earlier.effect};
    }
    const Complex length = next.effect.dot(unsettled) / (next.effect.squaredNorm() + 1e-300);
    before += length * next.change;
    u -= length * next.response;
    taken.push_back(std::move(next));
  }
  if (adjusted != nullptr) *adjusted = std::move(u);
  return before;
}

}  // namespace sdpinn::spectral
