// Blends the estimates of tiles, by their maps' names.
#pragma once

#include "recover/run/blend.hpp"
#include "recover/run/region.hpp"

namespace sdpinn {

class EstimateBlend {
 public:
  EstimateBlend(const Grid& grid, const Equation& equation);

  // All tiles must have the same kinds of maps.
  void add(const Tile& tile, const Estimate& part);
  // Throws NoFit if no tile was added.
  Estimate finish() &&;

 private:
  std::vector<std::string> names_;
  Blend blend_;
  LossHistory history_;  // the first tile's, which stands for all
};

}  // namespace sdpinn
