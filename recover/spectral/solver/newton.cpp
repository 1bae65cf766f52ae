#include "recover/spectral/solver/newton.hpp"

namespace sdpinn::spectral {
namespace {

// Rounding can leave a matrix just short of positive definite, so Cholesky's factorisation is tried with more
// and more added to the diagonal. `fill` sets the matrix for each try.
template <class Fill>
void factorise_with_care(Eigen::Ref<Dense<double>> matrix, const Fill& fill) {
  for (const double extra : {0.0, 1e-12, 1e-10, 1e-8, 1e-6, 1e-4, 1e-2, 1.0}) {
    fill(extra > 0);
    matrix.diagonal().array() +=
        extra * (matrix.diagonal().array().abs() + matrix.diagonal().cwiseAbs().mean() * 1e-2);
    if (RealBlas::cholesky(matrix)) return;
  }
  throw NoFit(Obstacle::diverged);
}

// Forms the Schur complement, once the block of the first `head` unknowns holds its Cholesky factor.
template <class Real>
void finish_elimination(Eigen::Index head, Dense<Real>& system) {
  const Eigen::Index tail = system.rows() - head;
  Blas<Real>::solve_from_right(system.topLeftCorner(head, head), system.bottomLeftCorner(tail, head));
  Blas<Real>::subtract_square(system.bottomLeftCorner(tail, head), system.bottomRightCorner(tail, tail));
}

}  // namespace

double cost_of(const Penalties& penalties, const Reals& values) {
  double cost = 0;
  for (const Penalty& penalty : penalties) cost += std::pow(penalty.miss(values), 2) / (2 * penalty.variance);
  return cost;
}

Reals gradient_of(const Penalties& penalties, const Reals& values) {
  Reals gradient = Reals::Zero(values.size());
  for (const Penalty& penalty : penalties) {
    const double slope = penalty.miss(values) / penalty.variance;
    for (const Share& share : penalty.shares) gradient(share.index) += share.weight * slope;
  }
  return gradient;
}

Newton::Newton(Dense<double> hessian, const Reals& sensor_variances, Rounding rounding)
    : system_(std::move(hessian)), sensors_(sensor_variances.size()), medium_(system_.rows() - sensors_) {
  if (sensors_ == 0) return;
  system_.diagonal().head(sensors_) += sensor_variances.cwiseInverse();
  if (rounding == Rounding::to_doubles || !eliminate_sensors_in_floats()) eliminate_sensors();
}

bool Newton::eliminate_sensors_in_floats() {
  Dense<float> rounded = large_zeros<float>(system_.rows());
  rounded.triangularView<Eigen::Lower>() = system_.cast<float>();
  if (!Blas<float>::cholesky(rounded.topLeftCorner(sensors_, sensors_))) return false;
  finish_elimination(sensors_, rounded);
  system_.triangularView<Eigen::Lower>() = rounded.cast<double>();
  return true;
}

void Newton::eliminate_sensors() {
  auto own = system_.topLeftCorner(sensors_, sensors_);
  const Reals diagonal = own.diagonal();
  factorise_with_care(own, [&](bool again) {
    if (!again) return;
    own.triangularView<Eigen::StrictlyLower>() = own.transpose();
    own.diagonal() = diagonal;
  });
  finish_elimination(sensors_, system_);
}

void Newton::set_priors(const Penalties& penalties) {
  medium_factor_.resize(medium_, medium_);
  factorise_with_care(medium_factor_, [&](bool) {
    medium_factor_.triangularView<Eigen::Lower>() = system_.bottomRightCorner(medium_, medium_);
    for (const Penalty& penalty : penalties) {
      for (const Share& a : penalty.shares) {
        for (const Share& b : penalty.shares) {
          if (a.index >= b.index) medium_factor_(a.index, b.index) += a.weight * b.weight / penalty.variance;
        }
      }
    }
  });
}

Reals Newton::unwhiten(Reals white) const {
  RealBlas::solve(medium_factor_, As::adjoint, white.tail(medium_));
  RealBlas::multiply(system_.bottomLeftCorner(medium_, sensors_), As::adjoint, white.tail(medium_), As::is,
                     white.head(sensors_), -1, 1);
  RealBlas::solve(system_.topLeftCorner(sensors_, sensors_), As::adjoint, white.head(sensors_));
  return white;
}

Reals Newton::step(const Reals& gradient) const {
  Reals white = -gradient;
  RealBlas::solve(system_.topLeftCorner(sensors_, sensors_), As::is, white.head(sensors_));
  RealBlas::multiply(system_.bottomLeftCorner(medium_, sensors_), As::is, white.head(sensors_), As::is,
                     white.tail(medium_), -1, 1);
  RealBlas::solve(medium_factor_, As::is, white.tail(medium_));
  return unwhiten(std::move(white));
}

Covariance Newton::medium_covariance() const {
  Covariance covariance{medium_factor_};
  RealBlas::invert_triangle(covariance.root);
  return covariance;
}

Dense<double> Newton::physics_precision() const {
  const Dense<double> root =
      medium_factor_.bottomRightCorner(physics::count, physics::count).triangularView<Eigen::Lower>();
  return RealBlas::product(root, As::is, root, As::adjoint);
}

Reals Newton::draw(Random& random) const {
  Reals white(system_.rows());
  for (double& value : white) value = random.normal();
  return unwhiten(std::move(white));
}

}  // namespace sdpinn::spectral
