// Blends the results of tiles into one.
#pragma once

#include "recover/run/tiles.hpp"

namespace sdpinn {

// Where no tile gave a value, the result is NaN.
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
  std::map<std::string, std::vector<std::string>> options_, findings_, warned_places_;
  int tiles_ = 0, tiles_explained_ = 0, tiles_wholly_explained_ = 0, tiles_undetermined_ = 0;
};

}  // namespace sdpinn
