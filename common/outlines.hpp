// The places in which a map stands out from its own trend.
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

// The least width of an outline that has a value of its own inside its edges.
constexpr double resolved_cells = 5;

// The nodes round a peak that lie at least halfway from the trend to its value.
struct Outline {
  std::vector<std::size_t> nodes;
  std::vector<std::size_t> core;  // those that lie at least half as deep within it as the deepest
  double width = 0;               // of the largest ball that fits in it, in the grid's units
  double trend = 0;               // the value that the rest of the map would suggest there
  double significance = 0;        // by how many sigma it departs at most
};

// The strongest first. Values that are NaN do not count.
std::vector<Outline> outlines_in(const Map& values, const Map& sigma, const Grid& grid);

// Of the known values; NaN if there are none.
double mean_at(const Map& map, const std::vector<std::size_t>& nodes);
// The mean of their indices along x, y and z.
std::array<double, 3> middle_of(const std::vector<std::size_t>& nodes, const Grid& grid);

}  // namespace sdpinn
