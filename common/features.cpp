#include "common/features.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/linear_system.hpp"
#include "common/mask.hpp"
#include "common/median.hpp"
#include "common/quantity.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

// A feature departs from the trend by so many of its sigmas and of the map's own scatter, and by this share.
constexpr double least_significance = 4, least_contrast = 0.05;
constexpr std::size_t fewest_nodes = 3, most_features = 20;
// A fit rings beside a step: by less than this share of it, and within so many of its radii.
constexpr double ring_height = 0.4, ring_reach = 1;

Eigen::Array3i shape_of(const Grid& grid) { return {grid.nx, grid.ny, grid.nz}; }

int axes_of(const Grid& grid) { return grid.is_volume() ? 3 : grid.is_line() ? 1 : 2; }

Eigen::Array3i node_at(const Grid& grid, std::size_t node) {
  const auto index = static_cast<int>(node);
  return {index / grid.nz / grid.ny, index / grid.nz % grid.ny, index % grid.nz};
}

// Of the known values, as a Gaussian's standard deviation.
double scatter_of(Map departures) {
  for (double& value : departures) value = std::abs(value);
  return 1.4826 * median_of(departures);
}

// From a plane that the features do not pull at, by Tukey's biweight. A beach slopes, and that is no feature.
Map departures_from_trend(const Map& map, const Grid& grid) {
  constexpr int rounds = 8;
  constexpr double cutoff = 4;
  const auto terms = [&](std::size_t node) {
    const Eigen::Array3d place = node_at(grid, node).cast<double>() / shape_of(grid).cast<double>();
    return Eigen::Vector4d(1, place.x() - 0.5, place.y(), place.z());
  };
  Eigen::Vector4d plane(median_of(map), 0, 0, 0);
  Map departures(map.size());
  for (int round = 0;; ++round) {
    for (std::size_t i = 0; i < map.size(); ++i) departures[i] = map[i] - terms(i).dot(plane);
    const double width = cutoff * scatter_of(departures);
    if (round == rounds || !(width > 0)) return departures;
    Eigen::Matrix4d normal = 1e-9 * Eigen::Matrix4d::Identity();
    Eigen::Vector4d pull = Eigen::Vector4d::Zero();
    for (std::size_t i = 0; i < map.size(); ++i) {
      if (!(std::abs(departures[i]) < width)) continue;
      const double weight = std::pow(1 - std::pow(departures[i] / width, 2), 2);
      const Eigen::Vector4d own = terms(i);
      normal += weight * own * own.transpose();
      pull += weight * departures[i] * own;
    }
    plane += solve_symmetric(normal, pull);
  }
}

// The nodes that hang together with the first, and depart by at least half as much.
std::vector<std::size_t> region_round(std::size_t peak, const Map& departures, const Grid& grid,
                                      std::vector<std::size_t>& visitors) {
  std::vector<std::size_t> region{peak};
  visitors[peak] = peak;
  for (std::size_t k = 0; k < region.size(); ++k) {
    for (int side = 0; side < 2 * axes_of(grid); ++side) {
      Eigen::Array3i place = node_at(grid, region[k]);
      place(side / 2) += side % 2 == 0 ? -1 : 1;
      if ((place < 0 || place >= shape_of(grid)).any()) continue;
      const std::size_t next = grid.voxel(place.x(), place.y(), place.z());
      if (visitors[next] == peak || !(departures[next] / departures[peak] >= 0.5)) continue;
      // The flank of a stronger one, which has been there.
      if (visitors[next] < visitors.size()) return {};
      visitors[next] = peak;
      region.push_back(next);
    }
  }
  return region;
}

double coordinate_at(const Map& nodes, double place) {
  return nodes.size() < 2
             ? 0
             : nodes.front() + place * (nodes.back() - nodes.front()) / static_cast<double>(nodes.size() - 1);
}

bool is_ring_of(const Feature& strong, const Feature& weak, int axes) {
  constexpr std::array unit_balls{2.0, std::numbers::pi, 4 * std::numbers::pi / 3};
  const double radius = std::pow(strong.area / unit_balls.at(axes - 1), 1.0 / axes);
  const double share = (weak.value - weak.surroundings) / (strong.value - strong.surroundings);
  return std::abs(share) < ring_height &&
         std::hypot(weak.centre.x - strong.centre.x, weak.centre.y - strong.centre.y,
                    weak.centre_z - strong.centre_z) < (1 + ring_reach) * radius;
}

// With the digits that its uncertainty allows.
std::string to_place_of(double value, double step) {
  return fmt::format("{:.{}f}", value,
                     std::clamp(static_cast<int>(std::ceil(-std::log10(step + 1e-12))), 0, 9));
}

}  // namespace

std::vector<Feature> find_features(const Recovery& recovery) {
  if (recovery.status == Status::undetermined || !recovery.sigma.contains("c2")) return {};
  const Grid& grid = recovery.grid;
  const Quantity lead = quantities_of(recovery).front();
  Map known = where_supported(lead.values, recovery);
  for (std::size_t i = 0; i < recovery.bound.size(); ++i) known[i] = recovery.bound[i] == 0 ? known[i] : NAN;
  const Map departures = departures_from_trend(known, grid);
  const double scatter = scatter_of(departures);
  const auto significance = [&](std::size_t i) {
    return std::abs(departures[i]) / std::hypot(lead.sigma[i], scatter);
  };
  std::vector<std::size_t> peaks, visitors(known.size(), known.size());
  for (std::size_t i = 0; i < known.size(); ++i) {
    if (significance(i) > least_significance &&
        std::abs(departures[i]) > least_contrast * std::abs(known[i] - departures[i]))
      peaks.push_back(i);
  }
  std::ranges::stable_sort(peaks, std::greater(), [&](std::size_t i) { return std::abs(departures[i]); });
  std::vector<Feature> features;
  for (const std::size_t peak : peaks) {
    if (visitors[peak] < visitors.size() || features.size() == most_features) continue;
    const std::vector<std::size_t> region = region_round(peak, departures, grid, visitors);
    if (region.size() < fewest_nodes) continue;
    const auto count = static_cast<double>(region.size());
    Eigen::Array3d middle = Eigen::Array3d::Zero();
    for (const std::size_t i : region) middle += node_at(grid, i).cast<double>() / count;
    const std::size_t extreme =
        std::ranges::max(region, {}, [&](std::size_t i) { return known[i] * departures[peak]; });
    const Feature feature{{coordinate_at(recovery.x, middle.x()), coordinate_at(recovery.y, middle.y())},
                          count * grid.dx * (grid.is_line() ? 1 : grid.dy) * (grid.is_volume() ? grid.dz : 1),
                          known[extreme],
                          lead.sigma[extreme],
                          known[extreme] - departures[extreme],
                          significance(std::ranges::max(region, {}, significance)),
                          coordinate_at(recovery.z, middle.z())};
    if (std::ranges::none_of(
            features, [&](const Feature& strong) { return is_ring_of(strong, feature, axes_of(grid)); }))
      features.push_back(feature);
  }
  return features;
}

std::string feature_in_words(const Feature& feature, const Recovery& recovery) {
  static const std::map<std::string, std::pair<std::string, std::string>> verbs{
      {"thickness", {"thinned to", "thickened to"}},
      {"depth", {"shoals to", "deepens to"}},
      {"storage_modulus", {"softens to", "stiffens to"}},
      {"speed", {"slows to", "speeds up to"}}};
  const Grid& grid = recovery.grid;
  const std::string name = recovery.quantity.empty() ? "speed" : recovery.quantity,
                    plain = replace_all(name, "_", " ");
  const auto [lower, higher] =
      verbs.contains(name) ? verbs.at(name) : std::pair(plain + " falls to", plain + " rises to");
  const ShownUnit unit = shown_unit(unit_of(name, recovery), std::abs(feature.surroundings));
  const ShownUnit length = shown_length(unit_of("x", recovery), grid);
  const double sigma = unit.factor * feature.sigma, cell = length.factor * grid.dx;
  const double step = sigma > 0 ? sigma : unit.factor * std::abs(feature.value) / 100;
  const int axes = axes_of(grid);
  const double area = feature.area * std::pow(length.factor, axes);
  std::vector<std::string> centre;
  for (const double place : {feature.centre.x, feature.centre.y, feature.centre_z})
    centre.push_back(to_place_of(length.factor * place, cell));
  centre.resize(axes);
  constexpr std::array powers{"", "²", "³"};
  return fmt::format(
      "{} {} ± {}{} over {}{}{}, at {}{}", feature.value < feature.surroundings ? lower : higher,
      to_place_of(unit.factor * feature.value, step), to_place_of(sigma, step), unit.suffix(),
      to_place_of(area, area / 10), length.suffix(), length.symbol.empty() ? "" : powers.at(axes - 1),
      grid.is_line() ? centre[0] : fmt::format("({})", fmt::join(centre, ", ")), length.suffix());
}

}  // namespace sdpinn
