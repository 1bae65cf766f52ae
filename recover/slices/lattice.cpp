#include "recover/slices/lattice.hpp"
#include "common/numerics/blur.hpp"

#include <algorithm>

namespace sdpinn {
namespace {

// The slope at node `at` of the polynomial through `count` nodes, per unit of the value at node `from`.
double slope_weight(int count, int at, int from) {
  double weight = from == at ? 0 : 1.0 / (from - at);
  for (int other = 0; other < count; ++other) {
    if (other == at || other == from) continue;
    weight = from == at ? weight + 1.0 / (at - other) : weight * (at - other) / (from - other);
  }
  return weight;
}

}  // namespace

Frame apply(const Lattice& lattice, const Taps& taps, const Eigen::Ref<const Frame>& on_nodes) {
  const std::array<int, 9> offsets = lattice.tap_offsets();
  Frame out = Frame::Zero(lattice.rows());
  for (int row = 0; row < lattice.rows(); ++row) {
    const int centre = lattice.node_of(row);
    Complex sum = 0;
    for (int tap = 0; tap < taps.cols(); ++tap) sum += taps(row, tap) * on_nodes(centre + offsets[tap]);
    out(row) = sum;
  }
  return out;
}

Frame apply_adjoint(const Lattice& lattice, const Taps& taps, const Frame& on_rows) {
  const std::array<int, 9> offsets = lattice.tap_offsets();
  Frame out = Frame::Zero(lattice.nodes());
  for (int row = 0; row < lattice.rows(); ++row) {
    const int centre = lattice.node_of(row);
    for (int tap = 0; tap < lattice.taps(); ++tap)
      out(centre + offsets[tap]) += std::conj(taps(row, tap)) * on_rows(row);
  }
  return out;
}

Reals window_sums(const Lattice& lattice, const Reals& values, double width) {
  const auto reach = static_cast<int>(std::min(4 * width, 1.0 * lattice.nodes()));
  return gaussian_sums(gaussian_sums(values, {lattice.ny, 1, width, reach}),
                       {lattice.nx, lattice.ny, width, reach});
}

Reals window_means(const Lattice& lattice, const Reals& values, const Reals& weights, double width) {
  return window_sums(lattice, values.cwiseProduct(weights), width)
      .cwiseQuotient(window_sums(lattice, weights, width).cwiseMax(1e-100));
}

Reals on_rows(const Lattice& lattice, const Reals& on_nodes) {
  Reals out(lattice.rows());
  for (int row = 0; row < lattice.rows(); ++row) out(row) = on_nodes(lattice.node_of(row));
  return out;
}

Reals on_nodes(const Lattice& lattice, const Reals& on_rows) {
  Reals out(lattice.nodes());
  for (int node = 0; node < lattice.nodes(); ++node) {
    const int x = std::clamp(node / lattice.ny - 1, 0, lattice.nx - 3);
    const int y = std::clamp(node % lattice.ny - lattice.rim_y(), 0, lattice.rows_along_y() - 1);
    out(node) = on_rows(x * lattice.rows_along_y() + y);
  }
  return out;
}

Frame derivative(const Lattice& lattice, const Frame& frame, int axis) {
  const int length = axis == 0 ? lattice.nx : lattice.ny, stride = axis == 0 ? lattice.ny : 1;
  const int count = std::min(length, 5);
  Dense<double> weights(count, count);
  for (int at = 0; at < count; ++at) {
    for (int from = 0; from < count; ++from)
      weights(at, from) = slope_weight(count, at, from) / (axis == 0 ? 1 : lattice.aspect);
  }
  Frame out = Frame::Zero(frame.size());
  for (int node = 0; node < lattice.nodes(); ++node) {
    const int place = node / stride % length, at = place - std::clamp(place - count / 2, 0, length - count);
    for (int from = 0; from < count; ++from)
      out(node) += weights(at, from) * frame(node + (from - at) * stride);
  }
  return out;
}

Shares shares_at(const Lattice& lattice, double x, double y) {
  x = std::clamp(x, 0.0, lattice.nx - 1.0);
  y = std::clamp(y, 0.0, lattice.ny - 1.0);
  Shares shares;
  for (const int i : {static_cast<int>(x), static_cast<int>(x) + 1}) {
    for (const int j : {static_cast<int>(y), static_cast<int>(y) + 1}) {
      const double weight = (1 - std::abs(x - i)) * (1 - std::abs(y - j));
      if (weight > 1e-9) shares.push_back({i * lattice.ny + j, weight});
    }
  }
  return shares;
}

double combined(const Shares& shares, const Eigen::Ref<const Reals>& values) {
  double sum = 0;
  for (const Share& share : shares) sum += share.weight * values(share.index);
  return sum;
}

}  // namespace sdpinn
