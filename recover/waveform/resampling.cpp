#include "recover/waveform/resampling.hpp"

#include <algorithm>

namespace sdpinn {
namespace {

// The margin repeats the rim. Continuing the wave by linear prediction gains nothing, since the fit moves it.
Matrix with_more_rows(const Matrix& rows, int margin) {
  Matrix wide(rows.rows() + 2 * margin, rows.cols());
  for (Eigen::Index row = 0; row < wide.rows(); ++row)
    wide.row(row) = rows.row(std::clamp<Eigen::Index>(row - margin, 0, rows.rows() - 1));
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
