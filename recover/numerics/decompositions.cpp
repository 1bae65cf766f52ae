#include "recover/numerics/decompositions.hpp"

#include "recover/numerics/dense.hpp"

namespace sdpinn {
namespace {

// Products with a triangle go by strips of this many rows or columns, which leaves out most of its zeros.
constexpr Eigen::Index triangle_strip = 128;

template <class Visit>
void for_each_strip(Eigen::Index size, const Visit& visit) {
  for (Eigen::Index first = 0; first < size; first += triangle_strip)
    visit(first, std::min(triangle_strip, size - first));
}

// Recurses on the two halves, so that nearly all the work is in oneDNN's products.
bool invert_cholesky_block(Eigen::Ref<Matrix> a) {
  const Eigen::Index n = a.rows();
  if (n <= 32) {
    Dense<double> factor = a.cast<double>();
    if (!RealBlas::cholesky(factor)) return false;
    RealBlas::invert_triangle(factor);
    a = factor.cast<float>();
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
  // NaN is passed on, so that the fit that has diverged can report it.
  if (!symmetric.allFinite()) return {Vector::Constant(symmetric.rows(), NAN), symmetric * NAN};
  Dense<double> vectors = symmetric.cast<double>();
  const Vector values = RealBlas::diagonalise(vectors).cast<float>();
  return {values.reverse(), vectors.rowwise().reverse().cast<float>()};
}

Matrix orthonormalised(const Matrix& square) {
  Dense<double> columns = square.cast<double>();
  orthonormalise(columns);
  return columns.cast<float>();
}

Matrix ridge_solve(const Matrix& a, const Matrix& b, double ridge) {
  Dense<double> normal = product(transposed(a), a).cast<double>();
  normal.diagonal().array() += ridge * normal.diagonal().mean() + 1e-30;
  if (!RealBlas::cholesky(normal)) return Matrix::Zero(a.cols(), b.cols());
  Dense<double> solution = product(transposed(a), b).cast<double>();
  RealBlas::solve(normal, As::is, solution);
  RealBlas::solve(normal, As::adjoint, solution);
  return solution.cast<float>();
}

// Left of the diagonal block, a row of X meets each entry of H twice.
double trace_through(const Matrix& x, const Matrix& h) {
  double trace = 0;
  for_each_strip(x.rows(), [&](Eigen::Index at, Eigen::Index count) {
    const Eigen::Index rows = x.rows() - at;
    Matrix sums = product(x.block(at, at, rows, count), h.block(at, at, count, count));
    multiply(x.block(at, 0, rows, at), h.block(0, at, at, count), sums, 2, 1);
    trace += sums.cwiseProduct(x.block(at, at, rows, count)).sum();
  });
  return trace;
}

Matrix gram_matrix(const Matrix& a) {
  Matrix gram(a.cols(), a.cols());
  for_each_strip(a.cols(), [&](Eigen::Index at, Eigen::Index count) {
    multiply(transposed(a.middleCols(at, count)), a.leftCols(at + count),
             gram.block(at, 0, count, at + count));
    gram.block(0, at, at, count) = gram.block(at, 0, count, at).transpose();
  });
  return gram;
}

bool invert_cholesky(Matrix& symmetric) { return invert_cholesky_block(symmetric); }

}  // namespace sdpinn
