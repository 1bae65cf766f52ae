#include "recover/pinn/field_model.hpp"

namespace sdpinn {

void clear_like(const FieldGradients& shapes, FieldGradients& gradients) {
  if (gradients.layers.empty()) gradients = {zeros_like(shapes.layers), zeros_like(shapes.maps)};
  for (Matrix& layer : gradients.layers) layer.setZero();
  for (Matrix& map : gradients.maps) map.setZero();
}

InputAxis::InputAxis(int nodes, double spacing, bool scaling)
    : first(scaling ? -1 : spacing),
      step(scaling ? 2.0 / std::max(nodes - 1, 1) : spacing),
      stretch(static_cast<float>(step / spacing)) {}

Matrix space_inputs(const Grid& grid, int margin, bool scaling) {
  const InputAxis x_axis(grid.nx, grid.dx, scaling), y_axis(grid.ny, grid.dy, scaling);
  const int nx = grid.nx + 2 * margin, ny = grid.is_line() ? 1 : grid.ny + 2 * margin;
  Matrix inputs(nx * ny, grid.is_line() ? 1 : 2);
  for (int x = 0; x < nx; ++x) {
    for (int y = 0; y < ny; ++y) {
      inputs(x * ny + y, 0) = x_axis.at(x - margin);
      if (!grid.is_line()) inputs(x * ny + y, 1) = y_axis.at(y - margin);
    }
  }
  return inputs;
}

Vector space_stretch(const Grid& grid, bool scaling) {
  Vector stretch(grid.is_line() ? 1 : 2);
  stretch(0) = InputAxis(grid.nx, grid.dx, scaling).stretch;
  if (!grid.is_line()) stretch(1) = InputAxis(grid.ny, grid.dy, scaling).stretch;
  return stretch;
}

}  // namespace sdpinn
