// A large scan as overlapping tiles. No source or boundary has to be known, so each is a problem of its own.
#pragma once

#include <vector>

#include "sdpinn/data.hpp"

namespace sdpinn {

// The nodes [first, first + count) of one axis, with each node's weight in the blend.
struct Span {
  int first = 0, count = 0;
  std::vector<double> weights = {};
};

struct Tile {
  Span x, y;

  int nodes() const { return x.count * y.count; }
  // The place of one of its own nodes in a scan that has `ny` along y.
  int node_in_scan(int own, int ny) const { return (x.first + own / y.count) * ny + y.first + own % y.count; }
};

// The tiles have at most so many nodes along each side, and overlap by a quarter.
std::vector<Tile> split_into_tiles(int nx, int ny, int side_x, int side_y);

// The tile's part of an array that has one or more values at each location of `grid`.
std::vector<double> cut_values(const std::vector<double>& values, const Grid& grid, const Tile& tile);
Maps cut_maps(const Maps& maps, const Grid& grid, const Tile& tile);
Observation cut_tile(const Observation& observation, const Tile& tile);

}  // namespace sdpinn
