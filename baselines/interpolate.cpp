#include "baselines/interpolate.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace sdpinn {
namespace {

using Vector = std::vector<double>;

// Both kinds take the widths h and the secant slopes m of two or more pieces, and give the slope at each
// knot.
Vector not_a_knot_slopes(const Vector& h, const Vector& m) {
  const std::size_t n = h.size();
  if (n == 2) {
    const double bend = (m[1] - m[0]) / (h[0] + h[1]);
    return {m[0] - bend * h[0], m[0] + bend * h[0], m[1] + bend * h[1]};
  }
  Vector below(n + 1), diagonal(n + 1), above(n + 1), slopes(n + 1);
  for (std::size_t i = 1; i < n; ++i) {
    below[i] = h[i], diagonal[i] = 2 * (h[i - 1] + h[i]), above[i] = h[i - 1];
    slopes[i] = 3 * (h[i] * m[i - 1] + h[i - 1] * m[i]);
  }
  // The third derivative is continuous between the outer piece and its neighbour.
  const auto end_condition = [&](std::size_t outer, std::size_t inner) {
    const double both = h[outer] + h[inner];
    return ((h[outer] + 2 * both) * h[inner] * m[outer] + h[outer] * h[outer] * m[inner]) / both;
  };
  diagonal[0] = h[1], above[0] = h[0] + h[1], slopes[0] = end_condition(0, 1);
  diagonal[n] = h[n - 2], below[n] = h[n - 1] + h[n - 2], slopes[n] = end_condition(n - 1, n - 2);

  for (std::size_t i = 1; i <= n; ++i) {
    const double factor = below[i] / diagonal[i - 1];
    diagonal[i] -= factor * above[i - 1];
    slopes[i] -= factor * slopes[i - 1];
  }
  slopes[n] /= diagonal[n];
  for (std::size_t i = n; i-- > 0;) slopes[i] = (slopes[i] - above[i] * slopes[i + 1]) / diagonal[i];
  return slopes;
}

Vector akima_slopes(Vector m) {
  for (int k = 0; k < 2; ++k) {
    m.insert(m.begin(), 2 * m[0] - m[1]);
    m.push_back(2 * m[m.size() - 1] - m[m.size() - 2]);
  }
  Vector slopes(m.size() - 3);
  for (std::size_t i = 0; i < slopes.size(); ++i) {
    const double after = std::abs(m[i + 3] - m[i + 2]), before = std::abs(m[i + 1] - m[i]);
    const bool straight = after + before <= 1e-9 * (std::abs(m[i + 1]) + std::abs(m[i + 2]));
    slopes[i] =
        straight ? (m[i + 1] + m[i + 2]) / 2 : (after * m[i + 1] + before * m[i + 2]) / (after + before);
  }
  return slopes;
}

}  // namespace

void fill_gaps(std::span<double> values, Spline spline) {
  std::vector<std::size_t> knots;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (std::isfinite(values[i])) knots.push_back(i);
  }
  if (knots.size() == 1) std::ranges::fill(values, double{values[knots[0]]});
  if (knots.size() < 2 || knots.size() == values.size()) return;

  Vector h(knots.size() - 1), m(h.size());
  for (std::size_t k = 0; k < h.size(); ++k) {
    h[k] = static_cast<double>(knots[k + 1] - knots[k]);
    m[k] = (values[knots[k + 1]] - values[knots[k]]) / h[k];
  }
  const Vector slopes = h.size() == 1             ? Vector{m[0], m[0]}
                        : spline == Spline::akima ? akima_slopes(m)
                                                  : not_a_knot_slopes(h, m);
  for (std::size_t i = 0, k = 0; i < values.size(); ++i) {
    if (k + 1 < h.size() && i >= knots[k + 1]) ++k;
    if (std::isfinite(values[i])) continue;
    const double s = static_cast<double>(i) - static_cast<double>(knots[k]);
    const double square = (3 * m[k] - 2 * slopes[k] - slopes[k + 1]) / h[k];
    const double cube = (slopes[k] + slopes[k + 1] - 2 * m[k]) / (h[k] * h[k]);
    values[i] = values[knots[k]] + s * (slopes[k] + s * (square + s * cube));
  }
}

}  // namespace sdpinn
