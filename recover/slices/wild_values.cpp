#include "recover/slices/wild_values.hpp"

#include <algorithm>
#include <vector>

#include "common/numerics/quantile.hpp"

namespace sdpinn {
namespace {

// An outlier's miss is this many times the median one nearby. Gaussian noise reaches that once in 10^19
// values.
constexpr float wild_miss = 8;
// Its miss is also this many times any neighbour's. An outlier passes at most a quarter of its miss on to a
// neighbour, whereas along an edge the misses are alike.
constexpr float least_isolation = 2;
constexpr int surroundings_reach = 3;  // in nodes: the region of that median

// Calls visit(node, steps from the first) for the nodes within `reach` of it along every axis.
template <class Visit>
void visit_round(const Box& box, int node, int reach, const Visit& visit) {
  const auto [nx, ny, nz] = box.shape;
  const int x = node / (ny * nz), y = node / nz % ny, z = node % nz;
  for (int i = std::max(x - reach, 0); i <= std::min(x + reach, nx - 1); ++i) {
    for (int j = std::max(y - reach, 0); j <= std::min(y + reach, ny - 1); ++j) {
      for (int k = std::max(z - reach, 0); k <= std::min(z + reach, nz - 1); ++k)
        visit((i * ny + j) * nz + k, std::abs(i - x) + std::abs(j - y) + std::abs(k - z));
    }
  }
}

// Helmholtz's equation makes a value one multiple of the weighted sum of its neighbours, whatever the wave's
// direction. A miss is the distance from that prediction, or 0 where a neighbour is missing.
Values misses_of(const Box& box, const Amplitudes& u, const Flags& inner) {
  Amplitudes sums = Amplitudes::Zero(u.size());
  for (int axis = 0; axis < box.axes; ++axis)
    sums += three_point(box, u, axis, 1 / (box.step[axis] * box.step[axis]), 0);
  const Values powers = sums.abs2();
  const float multiple = quantile_where(real_products(sums, u) / powers, inner && powers > 0, 0.5);
  return inner.select((u - multiple * sums).abs2().sqrt(), 0);
}

}  // namespace

Flags wild_values(const Box& box, const Amplitudes& u, const Flags& measured) {
  Flags wild = Flags::Zero(box.nodes());
  if (box.axes < 2) return wild;
  const Flags inner = inner_part(box, measured);
  const Values misses = misses_of(box, u, inner), sizes = measured.select(u.abs2().sqrt(), 0);
  const float usual_miss = quantile_where(misses, inner, 0.5),
              usual_size = quantile_where(sizes, measured, 0.5);
  // A miss under this share of the value changes no map, however it stands out in exact data.
  constexpr float least_share = 0.05F;
  for (int node = 0; node < box.nodes(); ++node) {
    // Beside the rim or a gap, a value can be judged only by its size.
    const Values& own = inner(node) ? misses : sizes;
    if (!(own(node) >
          std::max(wild_miss * (inner(node) ? usual_miss : usual_size), least_share * sizes(node))))
      continue;
    float nearest = 0;
    std::vector<double> further;
    visit_round(box, node, surroundings_reach, [&](int other, int steps) {
      if (steps == 1)
        nearest =
            std::max(nearest, inner(node) && !inner(other) ? sizes(other) / (2 * box.axes) : own(other));
      if (steps > 1 && own(other) > 0) further.push_back(own(other));
    });
    wild(node) = own(node) > least_isolation * nearest && own(node) > wild_miss * median_of(further);
  }
  return wild;
}

Flags empty_slices(const Box& box, const Amplitudes& u) {
  const int slices = box.shape[2];
  const Flags holds_more = (u.abs2() > 0).reshaped(slices, Eigen::AutoSize).rowwise().any();
  const Flags is_empty = Flags::NullaryExpr(slices, [&](Eigen::Index z) {
    return !holds_more(z) && holds_more.head(z).any() && holds_more.tail(slices - z).any();
  });
  return is_empty.replicate(box.nodes() / slices, 1);
}

}  // namespace sdpinn
