// Blends overlapping tiles into the maps of a whole scan, for every method.
#pragma once

#include <array>

#include "recover/numerics/dense.hpp"
#include "recover/numerics/tiles.hpp"

namespace sdpinn {

// Values at the nodes of a tile, or of the scan. Each matrix has a column for each node.
struct Patch {
  Dense<double> maps;
  Dense<double> sigmas;  // a row for each of the leading rows of `maps`; it may have none
  Dense<double> layers;  // all else, which is only averaged
};

// A tile's weight at a node is its window over its variance of the main map. Maps are joined by their
// gradients, so that no seam shows, and the scatter between tiles adds to sigma. Where no tile gave a value,
// the result is NaN.
class Blend {
 public:
  Blend(int nx, int ny, int main_map) : nx_(nx), ny_(ny), main_map_(main_map) {}

  void add(const Tile& tile, const Patch& patch);
  bool is_empty() const { return weights_.size() == 0; }
  // `units` has a natural size for each map, beside which a seam is small. By default it is the map's RMS.
  Patch finish(const Eigen::VectorXd& units = {}) &&;

 private:
  // Weighted sums of the differences from each node to the next along one axis.
  struct Steps {
    Dense<double> sums;
    Eigen::VectorXd weights;
  };

  Eigen::VectorXd without_seams(Eigen::Index map, double unit) const;

  int nx_, ny_, main_map_;
  Patch sums_;
  Dense<double> squares_;  // of the maps that have a sigma
  Eigen::VectorXd weights_;
  std::array<Steps, 2> steps_;
};

}  // namespace sdpinn
