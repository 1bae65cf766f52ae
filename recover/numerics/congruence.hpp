// The Gauss-Newton Hessian: the real part of adjoint(J) Z J, for a sparse Jacobian J and a dense Hermitian
// weight Z.
#pragma once

#include <vector>

#include "recover/numerics/strips.hpp"

namespace sdpinn {

// A complex matrix, column by column. Each column's rows ascend.
struct SparseColumns {
  std::vector<int> starts{0}, rows;
  std::vector<Complex> values;

  int count() const { return static_cast<int>(starts.size()) - 1; }
  void add(int row, Complex value) {
    rows.push_back(row);
    values.push_back(value);
  }
  void end_column() { starts.push_back(static_cast<int>(rows.size())); }

  // The real part of adjoint(this) * v.
  Eigen::VectorXd project(const Eigen::Ref<const Eigen::VectorXcd>& v) const;
};

template <class Real>
struct Congruence {
  const SparseColumns* jacobian = nullptr;
  const HermitianHalf<Real>* weight = nullptr;
};

// Adds to `sum` an X for which X + transpose(X) is the sum of the terms. All Jacobians have as many columns
// as `sum`.
template <class Real>
void add_half_congruences(const std::vector<Congruence<Real>>& terms, Eigen::Ref<Dense<double>> sum);

}  // namespace sdpinn
