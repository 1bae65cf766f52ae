#include "recover/waveform/domain.hpp"

#include <algorithm>

namespace sdpinn {
namespace {

int whole_vectors(int count) { return (count + 15) / 16 * 16; }

}  // namespace

Domain::Domain(const Grid& data_grid, int margin_nodes)
    : grid(data_grid),
      margin(margin_nodes),
      row_margin(grid.is_line() ? 0 : margin),
      rows(grid.is_line() ? 1 : grid.nx + 2 * margin),
      cols((grid.is_line() ? grid.nx : grid.ny) + 2 * margin),
      row_spacing(grid.dx),
      col_spacing(grid.is_line() ? grid.dx : grid.dy),
      stride(cols + margin),
      begin(whole_vectors(row_margin * stride + margin)),
      end(begin + whole_vectors(rows * stride)),
      size(end + begin) {
  for (int row = 0; row < rows; ++row) {
    for (int col = 0; col < cols; ++col) {
      nodes.push_back(slot(row, col));
      const bool inside =
          row >= row_margin && row < rows - row_margin && col >= margin && col < cols - margin;
      if (inside) locations.push_back(slot(row, col));
    }
  }
  if (grid.is_line()) {
    ring = {slot(0, 0), slot(0, cols - 1)};
    return;
  }
  for (int col = 0; col < cols - 1; ++col) ring.push_back(slot(0, col));
  for (int row = 0; row < rows - 1; ++row) ring.push_back(slot(row, cols - 1));
  for (int col = cols - 1; col > 0; --col) ring.push_back(slot(rows - 1, col));
  for (int row = rows - 1; row > 0; --row) ring.push_back(slot(row, 0));
}

Matrix Domain::widened(const Matrix& map) const {
  const int inner_rows = rows - 2 * row_margin, inner_cols = cols - 2 * margin;
  Matrix wide(rows, cols);
  for (int row = 0; row < rows; ++row) {
    for (int col = 0; col < cols; ++col) {
      wide(row, col) = map(std::clamp(row - row_margin, 0, inner_rows - 1) * inner_cols +
                           std::clamp(col - margin, 0, inner_cols - 1));
    }
  }
  return wide;
}

Matrix without_rim(Matrix map) {
  const Eigen::Index nx = map.rows(), ny = map.cols();
  map.row(0) = map.row(1);
  map.row(nx - 1) = map.row(nx - 2);
  if (ny == 1) return map;
  map.col(0) = map.col(1);
  map.col(ny - 1) = map.col(ny - 2);
  return map;
}

}  // namespace sdpinn
