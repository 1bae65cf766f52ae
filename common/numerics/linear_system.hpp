// Small linear systems. Eigen's solver takes long to compile, so it is compiled only here.
#pragma once

#include <Eigen/Core>

namespace sdpinn {

// The matrix is positive semidefinite.
Eigen::VectorXd solve_symmetric(const Eigen::MatrixXd& matrix, const Eigen::VectorXd& right);

}  // namespace sdpinn
