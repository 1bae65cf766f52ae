// Row-major single-precision matrices. Products go through oneDNN, which picks its instructions at run time
// and does not depend on the system's BLAS.
#pragma once

#include <Eigen/Core>
#include <vector>

#include "common/numerics/random.hpp"

namespace sdpinn {

using Matrix = Eigen::Matrix<float, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;
using Vector = Eigen::VectorXf;
using Matrices = std::vector<Matrix>;
using MatrixView = Eigen::Map<Matrix, 0, Eigen::OuterStride<>>;

// A factor of a product: a matrix or a block of one, perhaps transposed. It does not own its values.
struct Operand {
  template <class Dense>
  Operand(const Dense& m) : data(m.data()), rows(m.rows()), cols(m.cols()), stride(m.outerStride()) {
    static_assert(Dense::IsRowMajor);
  }
  const float* data;
  Eigen::Index rows, cols, stride;
  bool is_transposed = false;
};

inline Operand transposed(Operand m) {
  std::swap(m.rows, m.cols);
  m.is_transposed = !m.is_transposed;
  return m;
}

// out = scale * a * b + keep * out
void multiply(const Operand& a, const Operand& b, Eigen::Ref<Matrix> out, float scale = 1, float keep = 0);
Matrix product(const Operand& a, const Operand& b, float scale = 1);

Matrix normal_matrix(Eigen::Index rows, Eigen::Index cols, double sd, Random& random);
Matrix uniform_matrix(Eigen::Index rows, Eigen::Index cols, double bound, Random& random);
Matrices zeros_like(const Matrices& matrices);

// The orthonormal DCT-II: row k is the k-th cosine.
Matrix cosine_basis(int n);

}  // namespace sdpinn
