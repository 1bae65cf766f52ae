// Gaussian blur of a row-major array, one axis at a time.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace sdpinn {

struct BlurAxis {
  int length = 1;
  std::ptrdiff_t stride = 1;
  double width = 1;  // the standard deviation, in nodes
  int reach = 0;     // in nodes; the Gaussian is cut off beyond it
};

// Each value becomes the sum of its neighbours along the axis, with the weight exp(-k^2 / (2 width^2)) at k
// nodes. Beyond the ends the values count as 0, so a mean is this sum over that of the weights.
template <class Vector>
Vector gaussian_sums(const Vector& values, const BlurAxis& axis) {
  const std::ptrdiff_t stride = axis.stride;
  const int length = axis.length, reach = std::min(axis.reach, length - 1);
  std::vector<double> weights(reach + 1);
  for (int k = 0; k <= reach; ++k) weights[k] = std::exp(-0.5 * std::pow(k / axis.width, 2));
  Vector sums = values;
  std::fill(sums.begin(), sums.end(), 0);
  for (std::ptrdiff_t first = 0; first < std::ssize(values); first += length * stride) {
    for (int k = -reach; k <= reach; ++k) {
      const double weight = weights[std::abs(k)];
      const std::ptrdiff_t end = first + (length - std::max(k, 0)) * stride;
#pragma omp simd
      for (std::ptrdiff_t i = first + std::max(-k, 0) * stride; i < end; ++i)
        sums[i] += weight * values[i + k * stride];
    }
  }
  return sums;
}

}  // namespace sdpinn
