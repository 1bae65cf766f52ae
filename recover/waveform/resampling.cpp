#include "recover/waveform/resampling.hpp"

#include <algorithm>

#include "recover/numerics/decompositions.hpp"

namespace sdpinn {
namespace {

constexpr int predictor_terms = 3;  // enough to continue a sinusoid plus a constant
constexpr int predictor_rows = 4;   // the predictor is fitted to so many rows inside the rim
// The ridge keeps the prediction from amplifying the field's own errors.
constexpr double predictor_ridge = 1e-3;

// Fills the first `margin` rows by linear prediction, which is fitted to the rows just inside.
void predict_outwards(Matrix& rows, int margin) {
  const Eigen::Index known = rows.rows() - 2 * margin, width = rows.cols();
  const Eigen::Index count = std::min<Eigen::Index>(predictor_rows, known - predictor_terms);
  Matrix inner(count * width, predictor_terms);
  for (int lag = 0; lag < predictor_terms; ++lag)
    inner.col(lag) = rows.middleRows(margin + 1 + lag, count).reshaped<Eigen::RowMajor>();
  const Matrix outer = rows.middleRows(margin, count).reshaped<Eigen::RowMajor>();
  const Matrix weights = ridge_solve(inner, outer, predictor_ridge);
  for (int row = margin - 1; row >= 0; --row)
    rows.row(row) = product(transposed(weights), rows.middleRows(row + 1, predictor_terms));
}

Matrix with_more_rows(const Matrix& rows, int margin) {
  Matrix wide = Matrix::Zero(rows.rows() + 2 * margin, rows.cols());
  wide.middleRows(margin, rows.rows()) = rows;
  for (int end = 0; end < 2; ++end) {
    predict_outwards(wide, margin);
    wide.colwise().reverseInPlace();
  }
  return wide;
}

// From [a, b * depth] to [b, a * depth].
Matrix with_axes_swapped(const Matrix& values, Eigen::Index depth) {
  Matrix swapped(values.cols() / depth, values.rows() * depth);
  for (Eigen::Index a = 0; a < values.rows(); ++a)
    swapped.middleCols(a * depth, depth) = values.row(a).reshaped<Eigen::RowMajor>(swapped.rows(), depth);
  return swapped;
}

// The weights of cubic Lagrange interpolation: [nt, times].
Matrix interpolation_in_time(int nt, const std::vector<double>& frames) {
  constexpr int points = 4;
  Matrix weights = Matrix::Zero(nt, std::ssize(frames));
  for (Eigen::Index time = 0; time < weights.cols(); ++time) {
    const int first = std::clamp(static_cast<int>(frames[time]) - 1, 0, nt - points);
    for (int own = first; own < first + points; ++own) {
      double weight = 1;
      for (int other = first; other < first + points; ++other) {
        if (other != own) weight *= (frames[time] - other) / (own - other);
      }
      weights(own, time) = static_cast<float>(weight);
    }
  }
  return weights;
}

}  // namespace

Matrix resampled(const Grid& grid, const Matrix& field, const Sampling& sampling) {
  Matrix wide = field.reshaped<Eigen::RowMajor>(grid.nx, grid.ny * grid.nt);
  if (sampling.margin > 0) wide = with_more_rows(wide, sampling.margin);
  if (sampling.margin > 0 && !grid.is_line())
    wide = with_axes_swapped(with_more_rows(with_axes_swapped(wide, grid.nt), sampling.margin), grid.nt);
  const Matrix traces = wide.reshaped<Eigen::RowMajor>(wide.size() / grid.nt, grid.nt);
  return product(traces, interpolation_in_time(grid.nt, sampling.frames));
}

}  // namespace sdpinn
