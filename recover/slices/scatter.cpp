#include "recover/slices/scatter.hpp"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "common/signal/wavenumber.hpp"

namespace sdpinn {
namespace {

constexpr int fewest_nodes = 6;                 // along each axis
constexpr double per_wavelength = 5;            // nodes for the shortest wave
constexpr double usual_nodes_per_sensor = 2.5;  // gives most sensors a node of their own
constexpr double most_nodes_per_sensor = 20;    // a limit, however short the waves are
// Up to this many nodes are cheap. Only short waves call for more.
constexpr double cheap_plane = 1100, cheap_line = 190;

double spacing_for(const FrequencySlices& slices, Position extent, double sensors) {
  // The slices' own guesses are noisy, so their median ratio to the frequency serves for all.
  Reals slowness(slices.all.size());
  std::ranges::transform(slices.all, slowness.begin(),
                         [](const FrequencySlice& s) { return s.wavenumber / s.frequency; });
  const double top =
      std::ranges::max_element(slices.all, {}, &FrequencySlice::frequency)->frequency * median_of(slowness);
  const bool is_line = extent.y == 0;
  const auto spacing_of = [&](double nodes) {
    return is_line ? extent.x / nodes : std::sqrt(extent.x * extent.y / nodes);
  };
  const double cheap =
      spacing_of(std::min(usual_nodes_per_sensor * sensors, is_line ? cheap_line : cheap_plane));
  return std::max(std::min(2 * std::numbers::pi / (per_wavelength * top), cheap),
                  spacing_of(most_nodes_per_sensor * sensors));
}

FrequencySlice gathered(const Lattice& lattice, const std::vector<Position>& places,
                        const FrequencySlice& from, double spacing) {
  FrequencySlice to = blank_like(from, lattice.nodes());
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

void gather_on_lattice(const std::vector<Position>& positions, Position extent, FrequencySlices& slices) {
  const bool is_line = extent.y == 0;
  for (FrequencySlice& slice : slices.all) {
    const Frame u = (slice.sensors.array() > 0).select(slice.u, NAN);
    const ScatteredWave wave = scattered_wave(positions, {u.data(), positions.size()}, is_line);
    slice.wavenumber = wave.wavenumber;
    slice.noise = wave.noise_share;
  }
  const double wanted = spacing_for(slices, extent, static_cast<double>(positions.size()));
  const auto nodes_along = [&](double length) {
    return std::max(static_cast<int>(std::round(length / wanted)) + 1, fewest_nodes);
  };
  Lattice& lattice = slices.lattice = {nodes_along(extent.x), is_line ? 1 : nodes_along(extent.y)};
  slices.spacing = extent.x / (lattice.nx - 1);
  if (!is_line) lattice.aspect = extent.y / (lattice.ny - 1) / slices.spacing;
  std::vector<Position> places;
  for (const auto& [x, y] : positions)
    places.push_back({x / slices.spacing, is_line ? 0 : y / (slices.spacing * lattice.aspect)});
  for (FrequencySlice& slice : slices.all) slice = gathered(lattice, places, slice, slices.spacing);
}

}  // namespace sdpinn
