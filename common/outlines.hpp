// Segments the anomalies of a map: the places where it departs from a robustly fitted plane, its "trend".
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

// In cells. A narrower outline is all edge, and does not show its anomaly's own value.
constexpr double resolved_cells = 5;

// The nodes round a peak that lie at least halfway from the trend to its value.
struct Outline {
  std::vector<std::size_t> nodes;
  std::vector<std::size_t> core;  // the nodes over half as far from its boundary as the innermost one
  double width = 0;               // of the largest ball that fits in it, in the grid's units
  double trend = 0;               // the value that the rest of the map would suggest there
  double significance = 0;        // by how many sigma it departs at most
};

// The strongest first. Values that are NaN do not count.
std::vector<Outline> outlines_in(const Map& values, const Map& sigma, const Grid& grid);

// The mean of the map's known values at these nodes; NaN if there are none.
double mean_at(const Map& map, const std::vector<std::size_t>& nodes);
// The mean of the nodes' indices along x, y and z.
std::array<double, 3> middle_of(const std::vector<std::size_t>& nodes, const Grid& grid);

}  // namespace sdpinn
