#include "recover/numerics/box.hpp"

#include <algorithm>
#include <numbers>

#include "common/numerics/quantile.hpp"
#include "recover/numerics/amplitude_kernels.hpp"

namespace sdpinn {
namespace {

// So many exponential averages, each run forwards and backwards, are close to a Gaussian.
constexpr int smoothing_passes = 2;

// `at(i)` gives the values at index i of the axis.
template <class At>
void average_both_ways(int length, float keep, const At& at) {
  for (int pass = 0; pass < smoothing_passes; ++pass) {
    at(0) *= 1 - keep;
    for (int i = 1; i < length; ++i) at(i) += keep * (at(i - 1) - at(i));
    at(length - 1) /= 1 + keep;
    for (int i = length - 2; i >= 0; --i) at(i) += keep * (at(i + 1) - at(i));
  }
}

// The same along the last axis. A few lines at a time are transposed, so that the recursion is vectorised.
void average_lines(Values& values, int length, float keep) {
  constexpr int together = 16;
  Eigen::Map<Eigen::ArrayXXf> lines(values.data(), length, values.size() / length);
  Eigen::Array<float, together, Eigen::Dynamic> across = Eigen::ArrayXXf::Zero(together, length);
  for (Eigen::Index first = 0; first < lines.cols(); first += together) {
    auto some = lines.middleCols(first, std::min<Eigen::Index>(together, lines.cols() - first));
    across.topRows(some.cols()) = some.transpose();
    average_both_ways(length, keep, [&](int i) { return across.col(i); });
    some = across.topRows(some.cols()).transpose();
  }
}

// Each value becomes the least of those within `reach` nodes along the axis, plus cost(how many nodes away).
template <class Cost>
Values least_along(const Box& box, const Values& values, int axis, int reach, const Cost& cost) {
  const int slab = box.shape[axis] * box.stride(axis);
  Values least = values;
  for (int first = 0; first < box.nodes(); first += slab) {
    for (int away = 1; away <= std::min(reach, box.shape[axis] - 1); ++away) {
      const int shift = away * box.stride(axis), count = slab - shift;
      for (const auto& [to, from] : {std::pair(first, first + shift), std::pair(first + shift, first)})
        least.segment(to, count) = least.segment(to, count).min(values.segment(from, count) + cost(away));
    }
  }
  return least;
}

}  // namespace

Values real_products(const Amplitudes& a, const Amplitudes& b) {
  Values products(a.size());
  multiply_amplitudes(a.data(), b.data(), a.size(), products.data());
  return products;
}

Amplitudes scaled(const Amplitudes& amplitudes, const Values& factors) {
  Amplitudes products(amplitudes.size());
  scale_amplitudes(nullptr, amplitudes.data(), factors.data(), amplitudes.size(), products.data());
  return products;
}

void add_scaled(const Amplitudes& amplitudes, const Values& factors, Amplitudes& sums) {
  scale_amplitudes(sums.data(), amplitudes.data(), factors.data(), amplitudes.size(), sums.data());
}

float Box::longest_side() const { return std::max({side(0), side(1), side(2)}); }

Values indices_along(const Box& box, int axis) {
  Values indices(box.nodes());
  const int stride = box.stride(axis), slab = stride * box.shape[axis];
  for (int i = 0; i < box.shape[axis]; ++i) indices.segment(i * stride, stride) = static_cast<float>(i);
  for (int first = slab; first < box.nodes(); first += slab)
    indices.segment(first, slab) = indices.head(slab);
  return indices;
}

Extent extent_of(const Box& box, const Flags& flagged) {
  Extent extent;
  for (int axis = 0; axis < box.axes && flagged.any(); ++axis) {
    const Values indices = indices_along(box, axis);
    extent.first[axis] = static_cast<int>(flagged.select(indices, INFINITY).minCoeff());
    extent.count[axis] = static_cast<int>(flagged.select(indices, 0).maxCoeff()) + 1 - extent.first[axis];
  }
  return extent;
}

Values smoothed(const Box& box, Values values, float width) {
  for (int axis = 0; axis < box.axes; ++axis) {
    const float variance = std::pow(width / box.step[axis], 2.0F) / smoothing_passes;
    const float keep = variance / (1 + variance + std::sqrt(1 + 2 * variance));
    const int length = box.shape[axis], inner = box.stride(axis);
    if (inner == 1) {
      average_lines(values, length, keep);
      continue;
    }
    for (int first = 0; first < box.nodes(); first += length * inner)
      average_both_ways(length, keep, [&](int i) { return values.segment(first + i * inner, inner); });
  }
  return values;
}

Values local_means(const Box& box, const Values& values, const Values& weights, float width) {
  return smoothed(box, values * weights, width) / (smoothed(box, weights, width) + 1e-30F);
}

Values carried_over(const Box& box, const Values& values, const Values& weights) {
  constexpr int widening = 2;       // the ratio of one window's width to the last one's
  constexpr float discount = 0.1F;  // the ratio of its weight to the last one's
  Values sums = Values::Zero(box.nodes()), total = sums;
  float share = 1;
  for (int width = 1; width < widening * box.longest_side(); width *= widening, share *= discount) {
    sums += share * smoothed(box, (weights > 0).select(values * weights, 0), width);
    total += share * smoothed(box, weights, width);
  }
  return sums / (total + 1e-35F);
}

Values distances_to(const Box& box, const Flags& flagged, float limit) {
  Values squares = (!flagged).cast<float>() * limit * limit;
  for (int axis = 0; axis < box.axes; ++axis) {
    const float step = box.step[axis];
    squares = least_along(box, squares, axis, static_cast<int>(limit / step),
                          [&](int away) { return std::pow(static_cast<float>(away) * step, 2.0F); });
  }
  return squares.sqrt();
}

Flags inner_part(const Box& box, const Flags& flagged) {
  Values inner = flagged.cast<float>();
  for (int axis = 0; axis < box.axes; ++axis) {
    const Values index = indices_along(box, axis);
    inner = (index > 0 && index < static_cast<float>(box.shape[axis] - 1))
                .select(least_along(box, inner, axis, 1, [](int) { return 0.0F; }), 0);
  }
  return inner > 0;
}

Values fading_window(const Box& box, const Flags& flagged, float depth) {
  const Values depths = distances_to(box, !flagged, depth);
  // A slab of a few slices is nowhere that deep.
  if (box.axes == 3) depth = std::max(depths.maxCoeff(), 1e-3F);
  return (depths * (std::numbers::pi_v<float> / 2 / depth)).sin().square();
}

Amplitudes three_point(const Box& box, const Amplitudes& values, int axis, float side, float centre) {
  const int shift = 2 * box.stride(axis), count = 2 * box.nodes() - 2 * shift;
  Amplitudes sums(box.nodes());
  const auto from = parts_of(values);
  auto to = parts_of(sums);
  to.head(shift) = centre * from.head(shift);
  to.tail(shift) = centre * from.tail(shift);
  to.segment(shift, count) =
      centre * from.segment(shift, count) + side * (from.head(count) + from.tail(count));
  return sums;
}

float quantile_where(const Values& values, const Flags& flagged, double share) {
  const double quantile = quantile_of(Values(flagged.select(values, NAN)), share, Between::lower);
  return std::isnan(quantile) ? 0 : static_cast<float>(quantile);
}

}  // namespace sdpinn
