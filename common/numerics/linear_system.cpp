#include "common/numerics/linear_system.hpp"

#include <Eigen/Cholesky>

namespace sdpinn {

Eigen::VectorXd solve_symmetric(const Eigen::MatrixXd& matrix, const Eigen::VectorXd& right) {
  return matrix.ldlt().solve(right);
}

}  // namespace sdpinn
