// A penalty on a map's differences that grows only linearly at edges, as a quadratic form at the present map.
#pragma once

#include <vector>

#include "recover/numerics/box_fft.hpp"

namespace sdpinn {

class Roughness {
 public:
  // Differences up to this order, 1 or 2, are taken over `length`. One that is larger than `edge` counts as
  // an edge.
  Roughness(const Box& box, const Values& map, int order, float length, float edge);

  // Multiplies its strength by a factor at each node.
  void scale_by(const Values& factors);

  Values times(const Values& map) const;
  Values diagonal() const;
  // How much of its full strength it has at each node.
  Values stiffness() const;
  // Its factor on each Fourier component, where there is no edge.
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
