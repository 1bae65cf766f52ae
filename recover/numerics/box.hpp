// The nodes of a line, a plane or a volume, and what is done to values on them in any dimension.
#pragma once

#include <Eigen/Core>
#include <array>

namespace sdpinn {

// One value for each node, in row-major order.
using Values = Eigen::ArrayXf;
using Amplitudes = Eigen::ArrayXcf;
using Flags = Eigen::Array<bool, Eigen::Dynamic, 1>;

// The real and imaginary parts in turn, as one array.
inline Eigen::Map<Values> parts_of(Amplitudes& values) {
  return {reinterpret_cast<float*>(values.data()), 2 * values.size()};
}
inline Eigen::Map<const Values> parts_of(const Amplitudes& values) {
  return {reinterpret_cast<const float*>(values.data()), 2 * values.size()};
}

// The real part of conj(a) b.
Values real_products(const Amplitudes& a, const Amplitudes& b);
// These are quicker than Eigen's own products.
Amplitudes scaled(const Amplitudes& amplitudes, const Values& factors);
void add_scaled(const Amplitudes& amplitudes, const Values& factors, Amplitudes& sums);

// Lengths are in units of the largest spacing.
struct Box {
  int axes = 1;
  std::array<int, 3> shape{1, 1, 1};
  std::array<float, 3> step{1, 1, 1};

  int nodes() const { return shape[0] * shape[1] * shape[2]; }
  int stride(int axis) const { return axis == 0 ? shape[1] * shape[2] : axis == 1 ? shape[2] : 1; }
  float side(int axis) const { return static_cast<float>(shape[axis]) * step[axis]; }
  float longest_side() const;
  float cell_size() const { return step[0] * step[1] * step[2]; }
};

// Each node's index along an axis.
Values indices_along(const Box& box, int axis);

// The smallest box round the flagged nodes. If there are none, it is the first node.
struct Extent {
  std::array<int, 3> first{}, count{1, 1, 1};
};
Extent extent_of(const Box& box, const Flags& flagged);

// Smooths with a nearly Gaussian window of sum 1 and this standard deviation. Beyond the rim the values count
// as 0.
Values smoothed(const Box& box, Values values, float width);
// The weighted mean under the same window.
Values local_means(const Box& box, const Values& values, const Values& weights, float width);
// Fills the nodes that have no weight. Each node gets a mean under the narrowest Gaussian windows that cover
// some weight, so the result lies within the range of the weighted values.
Values carried_over(const Box& box, const Values& values, const Values& weights);

// Each node's distance to the nearest flagged node, but no more than `limit`.
Values distances_to(const Box& box, const Flags& flagged, float limit);
// The nodes that are flagged with all their neighbours, and are not on the rim.
Flags inner_part(const Box& box, const Flags& flagged);
// Rises from 0 outside the flagged nodes to 1 at this depth within them.
Values fading_window(const Box& box, const Flags& flagged, float depth);

// centre * each value + side * its two neighbours along an axis. On that axis's rim the result means nothing.
Amplitudes three_point(const Box& box, const Amplitudes& values, int axis, float side, float centre);

// The value that this share of the flagged ones lies below; 0 if none is flagged.
float quantile_where(const Values& values, const Flags& flagged, double share);

}  // namespace sdpinn
