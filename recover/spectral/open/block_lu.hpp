// The LU factors of a matrix with 3 x 3 taps, on a lattice whose rim is held at zero.
//
// Line by line the matrix is block tridiagonal, and the block Thomas algorithm keeps the inverse of each
// line's Schur complement. A solve is then two dense products a line, which suits many right sides.
#pragma once

#include "recover/slices/lattice.hpp"

namespace sdpinn::spectral {

class BlockLu {
 public:
  // Throws NoFit if the matrix is singular.
  BlockLu(const Lattice& lattice, const Taps& taps);

  // x = inverse * x, for x of [rows, any].
  void solve(Dense<ComplexFloat>& x) const;
  // x = x * inverse, for x of [a multiple of strip_length, rows].
  void solve_from_right(Dense<ComplexFloat>& x) const;

 private:
  using Block = Eigen::Ref<Dense<ComplexFloat>>;
  using ConstBlock = Eigen::Ref<const Dense<ComplexFloat>>;
  enum Side { before, own, after };

  // The tridiagonal block between a line and the one on that side: [rows, 3], the lower diagonal first.
  auto coupling(int line, Side side) const { return diagonals_.block(line * width_, 3 * side, width_, 3); }
  void subtract_from_left(int line, Side side, const ConstBlock& x, Block out) const;   // out -= coupling * x
  void subtract_from_right(int line, Side side, const ConstBlock& x, Block out) const;  // out -= x * coupling

  int lines_, width_;
  Dense<ComplexFloat> diagonals_;
  std::vector<Dense<ComplexFloat>> inverses_;
};

}  // namespace sdpinn::spectral
