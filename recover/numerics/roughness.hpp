// An edge-preserving prior: the pseudo-Huber penalty edge^2 sqrt(1 + (d / edge)^2) on a map's differences d,
// which grows only linearly at edges. It is held as the quadratic form of iteratively reweighted least
// squares, in which d^2 has the weight 1 / sqrt(1 + (d / edge)^2) of the present map.
#pragma once

#include <vector>

#include "recover/numerics/box_fft.hpp"

namespace sdpinn {

class Roughness {
 public:
  // Differences up to this order, 1 or 2, are taken over `length`. One that is larger than `edge` counts as
  // an edge.
  Roughness(const Box& box, const Values& map, int order, float length, float edge);

  // Multiplies the penalty's weights by a factor at each node.
  void scale_by(const Values& factors);

  Values times(const Values& map) const;
  Values diagonal() const;
  // The mean weight at each node: near 1 where the map is smooth, and near 0 at an edge.
  Values stiffness() const;
  // The form's factor on each Fourier component, where there is no edge.
  Values symbol(const BoxFft& fft) const;

 private:
  struct Difference {
    int axis = 0, order = 1;
    float scale = 1;
    Values weights;  // at its first node; 0 where it would reach past the rim
  };
  Values taken(const Difference& difference, Values map) const;

  Box box_;
  std::vector<Difference> differences_;
};

}  // namespace sdpinn
