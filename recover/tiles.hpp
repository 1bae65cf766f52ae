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

// Tiles of about two wavelengths, or of at most `side` nodes. A small scan is one tile.
std::vector<Tile> plan_tiles(const Observation& observation, std::optional<int> side);

Observation cut_tile(const Observation& observation, const Tile& tile);

// Blends tiles as they come. Where none gave a value, the result is NaN.
class Mosaic {
 public:
  explicit Mosaic(const Grid& grid);
  void add(const Tile& tile, const Recovery& part);
  Recovery finish() &&;

 private:
  void blend(const Tile& tile, double trust, const std::vector<double>& part, std::size_t depth,
             std::vector<double>& sums) const;
  void blend(const Tile& tile, double trust, const Maps& part, Maps& sums) const;

  Recovery whole_;
  Map weights_;
  std::map<std::string, std::vector<std::string>> options_, findings_;
  int tiles_ = 0, tiles_warned_ = 0;
};

}  // namespace sdpinn
