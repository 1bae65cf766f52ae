#include "common/outlines.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <queue>
#include <set>
#include <unordered_map>

#include "common/node_indices.hpp"
#include "common/numerics/linear_system.hpp"
#include "common/numerics/quantile.hpp"
#include "common/quantity.hpp"

namespace sdpinn {
namespace {

// A feature departs from the trend by so many sigmas, which include the map's own scatter.
constexpr double least_significance = 4;
constexpr double least_contrast = 0.05;    // it also departs by this share of the trend
constexpr std::size_t fewest_nodes = 3;    // that must stand out in a feature
constexpr std::size_t most_features = 20;  // only the strongest are reported
// A fit rings beside a strong feature, and a weak peak there is not a feature of its own.
constexpr double ring_height = 0.4;  // the ringing is under this share of the feature's height
constexpr double ring_reach = 1;     // it lies within so many of the feature's radii from its edge

Eigen::Array3i shape_of(const Grid& grid) { return {grid.nx, grid.ny, grid.nz}; }

Eigen::Array3i node_at(const Grid& grid, std::size_t node) {
  return Eigen::Array3i(node_indices(grid, node).data());
}

// The median absolute departure, scaled to a Gaussian's standard deviation.
double scatter_of(Map departures) {
  for (double& value : departures) value = std::abs(value);
  return 1.4826 * median_of(departures);
}

// The departures from a plane, which is fitted under Tukey's biweight so that the features do not bias it. A
// slope, such as that of a beach, is then no feature.
Map departures_from_trend(const Map& map, const Grid& grid) {
  constexpr int rounds = 8;
  constexpr double cutoff = 4;  // in units of the scatter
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
    Eigen::Vector4d right_side = Eigen::Vector4d::Zero();
    for (std::size_t i = 0; i < map.size(); ++i) {
      if (!(std::abs(departures[i]) < width)) continue;
      const double weight = std::pow(1 - std::pow(departures[i] / width, 2), 2);
      const Eigen::Vector4d own = terms(i);
      normal += weight * own * own.transpose();
      right_side += weight * departures[i] * own;
    }
    plane += solve_symmetric(normal, right_side);
  }
}

std::vector<std::size_t> neighbours_of(std::size_t node, const Grid& grid) {
  std::vector<std::size_t> neighbours;
  for (int side = 0; side < 2 * axes_of(grid); ++side) {
    Eigen::Array3i place = node_at(grid, node);
    place(side / 2) += side % 2 == 0 ? -1 : 1;
    if ((place >= 0 && place < shape_of(grid)).all())
      neighbours.push_back(grid.voxel(place.x(), place.y(), place.z()));
  }
  return neighbours;
}

// The nodes that are connected to the top, and depart as far as `level` or further. None if they reach one
// that is taken, since this is then the flank of a stronger peak.
std::vector<std::size_t> nodes_round(std::size_t top, double level, const Map& departures, const Grid& grid,
                                     std::vector<bool>& is_taken) {
  std::vector<std::size_t> nodes{top};
  std::set<std::size_t> own{top};
  for (std::size_t k = 0; k < nodes.size(); ++k) {
    for (const std::size_t next : neighbours_of(nodes[k], grid)) {
      if (!(departures[next] / level >= 1) || !own.insert(next).second) continue;
      if (!is_taken[next]) {
        nodes.push_back(next);
        continue;
      }
      for (const std::size_t node : nodes) is_taken[node] = true;
      return {};
    }
  }
  return nodes;
}

// The departure halfway from the trend to a value. Positive maps are blurred in their logarithms, so they
// take the geometric mean.
double halfway(double trend, double value) {
  return (trend > 0 && value > 0 ? std::sqrt(trend * value) : (trend + value) / 2) - trend;
}

Eigen::Array3d steps_of(const Grid& grid) { return {grid.dx, grid.dy, grid.dz}; }

// The distance from each of an outline's nodes to the nearest known node outside it; infinite if there is
// none. Each node passes its nearest one on to its neighbours, so the work grows only with the number of
// nodes.
Map depths_in(const std::vector<std::size_t>& nodes, const Map& departures, const Grid& grid) {
  std::unordered_map<std::size_t, double> depths;
  for (const std::size_t node : nodes) depths[node] = INFINITY;
  std::queue<std::pair<std::size_t, std::size_t>> offers;  // a node, and one outside that may be its nearest
  for (const std::size_t node : nodes) {
    for (const std::size_t next : neighbours_of(node, grid)) {
      if (!depths.contains(next) && !std::isnan(departures[next])) offers.emplace(node, next);
    }
  }
  for (; !offers.empty(); offers.pop()) {
    const auto [node, outside] = offers.front();
    const double distance =
        ((node_at(grid, node) - node_at(grid, outside)).cast<double>() * steps_of(grid)).matrix().norm();
    if (!(distance < depths[node])) continue;
    depths[node] = distance;
    for (const std::size_t next : neighbours_of(node, grid)) {
      if (depths.contains(next)) offers.emplace(next, outside);
    }
  }
  Map in_order;
  for (const std::size_t node : nodes) in_order.push_back(depths[node]);
  return in_order;
}

Outline outline_of(std::vector<std::size_t> nodes, double trend, const Map& departures, const Grid& grid) {
  const Map depths = depths_in(nodes, departures, grid);
  const double deepest = std::ranges::max(depths);
  Outline outline{std::move(nodes), {}, 2 * deepest, trend};
  for (std::size_t k = 0; k < depths.size(); ++k) {
    if (depths[k] > deepest / 2 || depths[k] == deepest) outline.core.push_back(outline.nodes[k]);
  }
  return outline;
}

// A top may overshoot, so the outline is drawn again, halfway to the value of the first one's core.
std::optional<Outline> outline_round(std::size_t top, const Map& values, const Map& departures,
                                     const Grid& grid, std::vector<bool>& is_taken) {
  const double trend = values[top] - departures[top];
  std::vector<std::size_t> nodes = nodes_round(top, halfway(trend, values[top]), departures, grid, is_taken);
  std::optional<Outline> outline;
  if (nodes.size() >= fewest_nodes) {
    outline = outline_of(nodes, trend, departures, grid);
    std::vector<bool> trial = is_taken;
    const double level = halfway(trend, trend + mean_at(departures, outline->core));
    if (auto wider = nodes_round(top, level, departures, grid, trial); wider.size() > nodes.size()) {
      nodes = std::move(wider);
      outline = outline_of(nodes, trend, departures, grid);
    }
  }
  for (const std::size_t node : nodes) is_taken[node] = true;
  return outline;
}

struct Peak {
  Eigen::Array3d centre;
  double radius = 0, height = 0;

  bool is_ring_of(const Peak& strong) const {
    return std::abs(height / strong.height) < ring_height &&
           (centre - strong.centre).matrix().norm() < (1 + ring_reach) * strong.radius;
  }
};

Peak peak_of(const std::vector<std::size_t>& nodes, double height, const Grid& grid) {
  constexpr std::array unit_balls{2.0, std::numbers::pi, 4 * std::numbers::pi / 3};
  const int axes = axes_of(grid);
  return {Eigen::Array3d(middle_of(nodes, grid).data()) * steps_of(grid),
          std::pow(static_cast<double>(nodes.size()) * cell_size(grid) / unit_balls.at(axes - 1), 1.0 / axes),
          height};
}

}  // namespace

double mean_at(const Map& map, const std::vector<std::size_t>& nodes) {
  double sum = 0, count = 0;
  for (const std::size_t node : nodes) {
    if (!std::isfinite(map[node])) continue;
    sum += map[node];
    ++count;
  }
  return count > 0 ? sum / count : NAN;
}

std::array<double, 3> middle_of(const std::vector<std::size_t>& nodes, const Grid& grid) {
  Eigen::Array3d middle = Eigen::Array3d::Zero();
  for (const std::size_t node : nodes)
    middle += node_at(grid, node).cast<double>() / static_cast<double>(nodes.size());
  return {middle.x(), middle.y(), middle.z()};
}

std::vector<Outline> outlines_in(const Map& values, const Map& sigma, const Grid& grid) {
  const Map departures = departures_from_trend(values, grid);
  const double scatter = scatter_of(departures);
  const auto significance = [&](std::size_t i) {
    return std::abs(departures[i]) / std::hypot(sigma[i], scatter);
  };
  const auto stands_out = [&](std::size_t i) {
    return significance(i) > least_significance &&
           std::abs(departures[i]) > least_contrast * std::abs(values[i] - departures[i]);
  };
  std::vector<std::size_t> tops;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (stands_out(i)) tops.push_back(i);
  }
  std::ranges::stable_sort(tops, std::greater(), [&](std::size_t i) { return std::abs(departures[i]); });
  std::vector<Outline> outlines;
  std::vector<Peak> peaks;
  std::vector<bool> is_taken(values.size());
  for (const std::size_t top : tops) {
    if (is_taken[top] || outlines.size() == most_features) continue;
    std::optional<Outline> outline = outline_round(top, values, departures, grid, is_taken);
    if (!outline) continue;
    // A feature must stand out at more nodes than its top alone.
    if (std::ranges::count_if(outline->nodes, stands_out) < std::ptrdiff_t{fewest_nodes}) continue;
    const Peak peak = peak_of(outline->nodes, departures[top], grid);
    if (std::ranges::any_of(peaks, [&](const Peak& strong) { return peak.is_ring_of(strong); })) continue;
    outline->significance = significance(std::ranges::max(outline->nodes, {}, significance));
    peaks.push_back(peak);
    outlines.push_back(std::move(*outline));
  }
  return outlines;
}

}  // namespace sdpinn
