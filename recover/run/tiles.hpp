// A large scan as overlapping tiles. No source or boundary has to be known, so each is a problem of its own.
#pragma once

#include <optional>
#include <vector>

#include "sdpinn/data.hpp"

namespace sdpinn {

// The nodes [first, first + count) of one axis, with each node's weight in the blend.
struct Span {
  int first = 0, count = 0;
  std::vector<double> weights;
};

struct Tile {
  Span x, y;
};

// Overlapping spans of at most `side` nodes.
std::vector<Span> split_axis(int nodes, int side);

// Tiles of about two wavelengths, or of at most `side` nodes. A small scan is one tile.
std::vector<Tile> plan_tiles(const Observation& observation, std::optional<int> side);

Maps cut_maps(const Maps& maps, const Grid& grid, const Tile& tile);
Observation cut_tile(const Observation& observation, const Tile& tile);

}  // namespace sdpinn
