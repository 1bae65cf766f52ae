// Downsampling: a very large plane is analysed and fitted on means over blocks of nodes, if its waves allow.
#pragma once

#include "recover/numerics/box.hpp"

namespace sdpinn {

struct WaveBands;

// The blocks are centred in the box, so a few nodes at its rim may belong to none.
class Blocks {
 public:
  Blocks() = default;
  Blocks(const Box& nodes, std::array<int, 2> size) : nodes_(nodes), size_(size) {}

  int nodes_in_one() const { return size_[0] * size_[1]; }
  // The largest spacing of the blocks, over that of the nodes.
  float nodes_per_step() const { return std::max(box().step[0], box().step[1]); }
  // Its steps are in units of the nodes' largest one.
  Box box() const;

  // The means skip NaN. A block that has nothing else gets NaN.
  Eigen::ArrayXd means_of(const Eigen::ArrayXd& on_nodes) const;
  // Bilinear interpolation. Beside NaN, a node takes the value of its own block.
  Eigen::ArrayXd on_nodes(const Eigen::ArrayXd& on_blocks) const;

 private:
  int margin(int axis) const { return nodes_.shape[axis] % size_[axis] / 2; }

  Box nodes_;
  std::array<int, 2> size_{1, 1};
};

// Moves the bands to the largest blocks that lose none of their waves, if that is worth while.
void move_to_blocks(WaveBands& bands);

}  // namespace sdpinn
