#include "recover/numerics/matrix.hpp"

#include <oneapi/dnnl/dnnl.h>

#include <stdexcept>

namespace sdpinn {

void multiply(const Operand& a, const Operand& b, Eigen::Ref<Matrix> out, float scale, float keep) {
  if (a.cols != b.rows || out.rows() != a.rows || out.cols() != b.cols) {
    throw std::logic_error("the shapes of a matrix product do not match");
  }
  if (out.size() == 0) return;
  if (a.cols == 0) {
    if (keep == 0) out.setZero();
    out *= keep;
    return;
  }
  const auto status =
      dnnl_sgemm(a.is_transposed ? 'T' : 'N', b.is_transposed ? 'T' : 'N', a.rows, b.cols, a.cols, scale,
                 a.data, a.stride, b.data, b.stride, keep, out.data(), out.outerStride());
  if (status != dnnl_success) throw std::runtime_error("oneDNN could not multiply two matrices");
}

Matrix product(const Operand& a, const Operand& b, float scale) {
  Matrix out(a.rows, b.cols);
  multiply(a, b, out, scale);
  return out;
}

Matrix normal_matrix(Eigen::Index rows, Eigen::Index cols, double sd, Random& random) {
  Matrix m(rows, cols);
  for (Eigen::Index i = 0; i < m.size(); ++i) m(i) = static_cast<float>(sd * random.normal());
  return m;
}

Matrix uniform_matrix(Eigen::Index rows, Eigen::Index cols, double bound, Random& random) {
  Matrix m(rows, cols);
  for (Eigen::Index i = 0; i < m.size(); ++i) m(i) = static_cast<float>(random.uniform(-bound, bound));
  return m;
}

Matrices zeros_like(const Matrices& matrices) {
  Matrices zeros;
  zeros.reserve(matrices.size());
  for (const Matrix& m : matrices) zeros.emplace_back(Matrix::Zero(m.rows(), m.cols()));
  return zeros;
}

Matrix cosine_basis(int n) {
  Matrix basis(n, n);
  for (int k = 0; k < n; ++k) {
    const double norm = std::sqrt((k == 0 ? 1.0 : 2.0) / n);
    for (int i = 0; i < n; ++i)
      basis(k, i) = static_cast<float>(norm * std::cos(std::numbers::pi * k * (i + 0.5) / n));
  }
  return basis;
}

}  // namespace sdpinn
