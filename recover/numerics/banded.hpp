// A banded positive definite matrix: its factors L D adjoint(L), and parts of its inverse. LAPACK has no
// banded inverse, and at these widths its factorisation takes several times as long.
#pragma once

#include "recover/numerics/strips.hpp"

namespace sdpinn {

class Banded {
 public:
  Banded() = default;
  // All zero. Entries may lie up to `width` from the diagonal.
  Banded(int size, int width) : width_(width), entries_(Dense<Complex>::Zero(width + strip_length, size)) {}

  int size() const { return static_cast<int>(entries_.cols()); }
  // row >= col. A column's entries follow one another in memory.
  Complex& lower(int row, int col) { return entries_(row - col, col); }
  const Complex& lower(int row, int col) const { return entries_(row - col, col); }

  // Replaces the matrix by L, with D on its diagonal. False if it is not positive definite.
  bool factorise();

  // These need the factors.
  void solve(Eigen::Ref<Dense<Complex>> columns) const { substitute(columns, Sweeps::both); }
  // solve() in two halves: whiten multiplies by inverse(L sqrt(D)), and unwhiten by the adjoint of that.
  void whiten(Eigen::Ref<Dense<Complex>> columns) const { substitute(columns, Sweeps::forward); }
  void unwhiten(Eigen::Ref<Dense<Complex>> columns) const { substitute(columns, Sweeps::backward); }
  // The entries of the inverse that lie in the band (Takahashi's recursion).
  Banded inverse_in_band() const;
  // Fills `half`, which must have this matrix's size, with the whole inverse minus less * adjoint(less). In
  // single precision that takes half the time.
  template <class Real>
  void invert(const Dense<Complex>& less, HermitianHalf<Real>& half) const;

 private:
  enum class Sweeps { forward, backward, both };

  int reach(int col) const { return std::min(width_, size() - 1 - col); }
  // The factor 1 / D between the two sweeps, or its square root if only one of them is run.
  double scale_at(int row, Sweeps sweeps) const;
  void substitute(Eigen::Ref<Dense<Complex>>& columns, Sweeps sweeps) const;
  void substitute_one(Eigen::Ref<Eigen::VectorXcd> column, Sweeps sweeps) const;
  // x = x * inverse(L), in the columns before `end`. `entries` are this matrix's, perhaps rounded.
  template <class Real>
  void substitute_back(const Dense<std::complex<Real>>& entries, Strips<Real> x, int end) const;

  int width_ = 0;
  Dense<Complex> entries_;  // with zeros below the band, so that a strip may run past it
};

}  // namespace sdpinn
