#include "recover/pinn/slopes.hpp"

namespace sdpinn {
namespace {

// Differences of the second order, one-sided at the ends: [nodes, nodes].
Matrix differences_along(const Grid& grid, int axis) {
  const int nodes = axis == 0 ? grid.nx : grid.ny;
  Matrix differences = Matrix::Zero(nodes, nodes);
  differences.diagonal(1).setConstant(1);
  differences.diagonal(-1).setConstant(-1);
  differences.topLeftCorner(1, 3) << -3, 4, -1;
  differences.bottomRightCorner(1, 3) << 1, -4, 3;
  return differences / static_cast<float>(2 * (axis == 0 ? grid.dx : grid.dy));
}

}  // namespace

Matrices with_slopes(const Problem& problem, Matrices maps) {
  for (const auto& [k, axis] : problem.slopes) {
    const Matrix differences = differences_along(problem.grid, axis);
    maps.push_back(axis == 0 ? product(differences, maps[k]) : product(maps[k], transposed(differences)));
  }
  return maps;
}

Matrices through_slopes(const Problem& problem, Matrices gradients) {
  for (std::size_t next = problem.coefficients.size(); const auto& [k, axis] : problem.slopes) {
    const Matrix differences = differences_along(problem.grid, axis), &by_slope = gradients[next++];
    gradients[k] += axis == 0 ? product(transposed(differences), by_slope) : product(by_slope, differences);
  }
  gradients.resize(problem.coefficients.size());
  return gradients;
}

}  // namespace sdpinn
