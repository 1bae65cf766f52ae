#include "recover/algebra/decompositions.hpp"

#include <Eigen/Cholesky>
#include <Eigen/Eigenvalues>
#include <Eigen/QR>

namespace sdpinn {
namespace {

// Products with a triangle go by strips of this many rows or columns, which leaves out most of its zeros.
constexpr Eigen::Index triangle_strip = 128;

template <class Visit>
void for_each_strip(Eigen::Index size, const Visit& visit) {
  for (Eigen::Index first = 0; first < size; first += triangle_strip)
    visit(first, std::min(triangle_strip, size - first));
}

// By halves, so that nearly all the work is oneDNN's: Eigen's own products are built for the oldest CPU.
bool invert_cholesky_block(Eigen::Ref<Matrix> a) {
  const Eigen::Index n = a.rows();
  if (n <= 32) {
    const Eigen::LLT<Eigen::MatrixXd> factor(a.cast<double>());
    if (factor.info() != Eigen::Success) return false;
    a = factor.matrixL().solve(Eigen::MatrixXd::Identity(n, n)).cast<float>();
    return a.allFinite();
  }
  const Eigen::Index head = (n / 2 + 15) / 16 * 16, tail = n - head;
  auto first = a.topLeftCorner(head, head), last = a.bottomRightCorner(tail, tail);
  auto corner = a.bottomLeftCorner(tail, head);
  if (!invert_cholesky_block(first)) return false;
  Matrix factor(tail, head), half(tail, head);
  for_each_strip(head, [&](Eigen::Index at, Eigen::Index count) {
    multiply(corner.leftCols(at + count), transposed(first.block(at, 0, count, at + count)),
             factor.middleCols(at, count));
  });
  for_each_strip(tail, [&](Eigen::Index at, Eigen::Index count) {
    multiply(factor.middleRows(at, count), transposed(factor.topRows(at + count)),
             last.block(at, 0, count, at + count), -1, 1);
  });
  if (!invert_cholesky_block(last)) return false;
  for_each_strip(head, [&](Eigen::Index at, Eigen::Index count) {
    multiply(factor.rightCols(head - at), first.block(at, at, head - at, count), half.middleCols(at, count));
  });
  for_each_strip(tail, [&](Eigen::Index at, Eigen::Index count) {
    multiply(last.block(at, 0, count, at + count), half.topRows(at + count), corner.middleRows(at, count),
             -1);
  });
  a.topRightCorner(head, tail).setZero();
  return true;
}

}  // namespace

Eigenpairs eigenpairs(const Matrix& symmetric) {
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(Eigen::MatrixXd(symmetric.cast<double>()));
  return {solver.eigenvalues().reverse().cast<float>(),
          solver.eigenvectors().rowwise().reverse().cast<float>()};
}

Matrix orthonormalised(const Matrix& square) {
  const Eigen::HouseholderQR<Eigen::MatrixXf> qr{Eigen::MatrixXf(square)};
  // All reflections at once, as I - V T V' with the inverse of T known in closed form, make Q from products.
  const Matrix v = qr.matrixQR().triangularView<Eigen::UnitLower>();
  Eigen::MatrixXf inverse_t = product(transposed(v), v), scaled = v.transpose();
  for (Eigen::Index k = 0; k < v.cols(); ++k) {
    const float tau = qr.hCoeffs()(k);
    inverse_t.row(k) *= tau;
    scaled.row(k) *= tau;
  }
  inverse_t.triangularView<Eigen::UnitUpper>().solveInPlace(scaled);
  Matrix q = Matrix::Identity(v.rows(), v.rows());
  multiply(v, Matrix(scaled), q, -1, 1);
  return q;
}

Matrix ridge_solve(const Matrix& a, const Matrix& b, double ridge) {
  Eigen::MatrixXd normal = product(transposed(a), a).cast<double>();
  normal.diagonal().array() += ridge * normal.diagonal().mean() + 1e-30;
  const Eigen::MatrixXd right = product(transposed(a), b).cast<double>();
  return Eigen::MatrixXd(Eigen::LLT<Eigen::MatrixXd>(normal).solve(right)).cast<float>();
}

bool invert_cholesky(Matrix& symmetric) { return invert_cholesky_block(symmetric); }

}  // namespace sdpinn
