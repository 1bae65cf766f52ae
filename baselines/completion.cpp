#include "baselines/completion.hpp"

#include <Eigen/Eigenvalues>
#include <cmath>

namespace sdpinn {
namespace {

using Matrix = Eigen::MatrixXd;

// The transpose of the row-major map, which has the same singular values.
Matrix as_matrix(const Map& map, int rows) {
  return Eigen::Map<const Matrix>(map.data(), std::ssize(map) / rows, rows);
}

Map as_map(const Matrix& matrix) { return {matrix.data(), matrix.data() + matrix.size()}; }

// Lowers the singular values by tau, and keeps at most `most` of those that stay positive. Only the large
// ones matter, so the smaller Gram matrix serves, at a fraction of an SVD's cost.
std::pair<Matrix, int> shrink(const Matrix& y, double tau, Eigen::Index most) {
  const bool tall = y.rows() > y.cols();
  const Matrix wide = tall ? Matrix(y.transpose()) : y;
  const Eigen::SelfAdjointEigenSolver<Matrix> gram(Matrix(wide * wide.transpose()));
  const Eigen::Index rank = std::min((gram.eigenvalues().array() > tau * tau).count(), most);
  const Matrix vectors = gram.eigenvectors().rightCols(rank);
  const Eigen::VectorXd kept = 1 - tau / gram.eigenvalues().tail(rank).array().sqrt();
  const Matrix x = vectors * Matrix(kept.asDiagonal() * Matrix(vectors.transpose() * wide));
  return {tall ? Matrix(x.transpose()) : x, static_cast<int>(rank)};
}

}  // namespace

Completion complete(const Map& known, int rows, const Thresholding& settings, const Map& start) {
  const Matrix entries = as_matrix(known, rows);
  const Matrix mask = entries.array().isFinite().cast<double>();
  const Matrix target = entries.array().isFinite().select(entries, 0);
  const double length = target.norm();
  if (length == 0) return {Map(known.size()), Map(known.size())};

  Matrix y = start.empty() ? Matrix::Zero(target.rows(), target.cols()) : as_matrix(start, rows);
  Matrix x, stepped = y;
  Completion result;
  int momentum_age = 0;
  while (result.iterations < settings.iterations) {
    ++result.iterations;
    std::tie(x, result.rank) = shrink(y, settings.tau, y.size());
    const Matrix residual = target - x.cwiseProduct(mask);
    result.misfit =
        y.allFinite() && y.norm() < 1e12 * (length + settings.tau) ? residual.norm() / length : INFINITY;
    if (result.misfit <= settings.tolerance || !std::isfinite(result.misfit)) break;
    if (settings.delta) {
      y += *settings.delta * residual;
      continue;
    }
    const Matrix move = y + residual - stepped;
    stepped += move;
    // The momentum restarts once it points against the gradient (O'Donoghue and Candes, 2015).
    momentum_age = move.cwiseProduct(residual).sum() < 0 ? 0 : momentum_age + 1;
    y = stepped + momentum_age / (momentum_age + 3.0) * move;
  }
  result.map = as_map(x);
  result.dual = as_map(y);
  return result;
}

Map truncate_rank(const Map& map, int rows, int rank) {
  return as_map(shrink(as_matrix(map, rows), 0, rank).first);
}

}  // namespace sdpinn
