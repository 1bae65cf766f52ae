// Blends overlapping tiles into the maps of a whole scan, for every method.
#pragma once

#include <array>

#include "recover/numerics/dense.hpp"
#include "recover/numerics/tiles.hpp"

namespace sdpinn {

// Two fits of one map disagree at a node if they lie this many of their joint sigmas apart.
constexpr double far_sigmas = 3;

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
  // The tiles whose main map lies far beyond its sigma from that of the earlier tiles, at most of their
  // shared nodes.
  const std::vector<Tile>& disputed_tiles() const { return disputed_; }
  bool is_empty() const { return weights_.size() == 0; }
  // `units` has a natural size for each map, beside which a seam is small. By default it is the map's RMS.
  Patch finish(const Eigen::VectorXd& units = {}) &&;

 private:
  // Weighted sums of the differences from each node to the next along one axis.
  struct Steps {
    Dense<double> sums;
    Eigen::VectorXd weights;
  };

  bool is_disputed(const Tile& tile, const Patch& patch) const;
  Eigen::VectorXd without_seams(Eigen::Index map, double unit) const;

  int nx_, ny_, main_map_;
  Patch sums_;
  Dense<double> squares_;  // of the maps that have a sigma
  Eigen::VectorXd weights_;
  std::array<Steps, 2> steps_;
  std::vector<Tile> disputed_;
};

}  // namespace sdpinn
