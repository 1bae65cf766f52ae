// The nodes that the spectral fit works on, with lengths in units of the spacing along x.
#pragma once

#include <array>
#include <vector>

#include "common/numerics/quantile.hpp"
#include "recover/numerics/dense.hpp"

namespace sdpinn {

using Frame = Eigen::VectorXcd;  // [nx, ny]
using Reals = Eigen::VectorXd;

// The equation is written at each node off the rim: those are its rows. A row's taps are the 3 x 3 nodes
// round it, or 3 on a line, so the rim's values are free and no boundary has to be known.
struct Lattice {
  int nx = 0, ny = 1;
  double aspect = 1;  // dy / dx

  bool is_line() const { return ny == 1; }
  int nodes() const { return nx * ny; }
  int rim_y() const { return is_line() ? 0 : 1; }
  int rows_along_y() const { return ny - 2 * rim_y(); }
  int rows() const { return (nx - 2) * rows_along_y(); }
  int taps() const { return is_line() ? 3 : 9; }
  int centre_tap() const { return taps() / 2; }
  int tap_x(int tap) const { return (is_line() ? tap : tap / 3) - 1; }
  int tap_y(int tap) const { return is_line() ? 0 : tap % 3 - 1; }
  std::array<int, 9> tap_offsets() const {
    return is_line() ? std::array<int, 9>{-1, 0, 1}
                     : std::array{-ny - 1, -ny, 1 - ny, -1, 0, 1, ny - 1, ny, ny + 1};
  }
  int node_of(int row) const { return (row / rows_along_y() + 1) * ny + row % rows_along_y() + rim_y(); }
  double radius() const { return std::sqrt(std::pow(nx - 1, 2) + std::pow((ny - 1) * aspect, 2)) / 2; }

  // Calls visit(row, tap) for each row that has `node` as a tap, in ascending order.
  template <class Visit>
  void rows_touching(int node, const Visit& visit) const {
    const int x = node / ny, y = node % ny;
    const int width = rows_along_y(), reach_y = 2 * rim_y();
    for (int row_x = std::max(x - 2, 0); row_x <= std::min(x, nx - 3); ++row_x) {
      for (int row_y = std::max(y - reach_y, 0); row_y <= std::min(y, width - 1); ++row_y)
        visit(row_x * width + row_y, (x - row_x) * (reach_y + 1) + y - row_y);
    }
  }

  Lattice of_rows() const { return {nx - 2, rows_along_y(), aspect}; }
};

// A sparse matrix from nodes to rows: [rows, taps].
using Taps = Eigen::Matrix<Complex, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

Frame apply(const Lattice& lattice, const Taps& taps, const Eigen::Ref<const Frame>& on_nodes);
Frame apply_adjoint(const Lattice& lattice, const Taps& taps, const Frame& on_rows);

// The sum round each node under a Gaussian window that is 1 at its centre. `width` is its sigma in nodes.
Reals window_sums(const Lattice& lattice, const Reals& values, double width);
// The weighted mean under the same window; 0 where it covers no weight.
Reals window_means(const Lattice& lattice, const Reals& values, const Reals& weights, double width);

Reals on_rows(const Lattice& lattice, const Reals& on_nodes);
// The rim takes the values of the nearest rows.
Reals on_nodes(const Lattice& lattice, const Reals& on_rows);

// Along x (axis 0) or y, from five nodes.
Frame derivative(const Lattice& lattice, const Frame& frame, int axis);

// A value between nodes, as a weighted sum of theirs.
struct Share {
  int index = 0;
  double weight = 0;
};
using Shares = std::vector<Share>;

// Bilinear, at a place counted in nodes. Beyond the rim it takes the rim's value.
Shares shares_at(const Lattice& lattice, double x, double y);
double combined(const Shares& shares, const Eigen::Ref<const Reals>& values);

}  // namespace sdpinn
