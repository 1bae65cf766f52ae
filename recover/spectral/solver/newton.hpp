// The quadratic model of one round: its Gauss-Newton steps, and its posterior by Laplace's approximation. The
// sensors are eliminated once, by a Schur complement, so new priors on the medium refactorise only its block.
#pragma once

#include "common/numerics/random.hpp"
#include "recover/spectral/unknowns/smoothness.hpp"

namespace sdpinn::spectral {

double cost_of(const Penalties& penalties, const Reals& values);
Reals gradient_of(const Penalties& penalties, const Reals& values);

enum class Rounding { to_doubles, to_floats };

class Newton {
 public:
  // `hessian` is the misfit's, with the sensors first and both triangles of their block. The sensors have
  // independent priors. Floats eliminate them in half the time, and suffice if they did for the Hessian.
  Newton(Dense<double> hessian, const Reals& sensor_variances, Rounding rounding);

  void set_priors(const Penalties& penalties);
  bool has_priors() const { return medium_factor_.size() > 0; }

  // These need the priors. A gradient is that of the whole objective.
  Reals step(const Reals& gradient) const;
  Covariance medium_covariance() const;
  // Of the inverse of medium_covariance().
  double log_determinant() const { return 2 * medium_factor_.diagonal().array().log().sum(); }
  Dense<double> physics_precision() const;  // with all else left free
  Reals draw(Random& random) const;         // from the posterior, less its mean

 private:
  // False, with nothing changed, if rounding leaves their block short of positive definite.
  bool eliminate_sensors_in_floats();
  void eliminate_sensors();
  // Multiplies by the inverse of the transposed factor.
  Reals unwhiten(Reals white) const;

  Dense<double> system_;  // the sensors' columns of the Cholesky factor, and the Schur complement
  Dense<double> medium_factor_;
  Eigen::Index sensors_, medium_;
};

}  // namespace sdpinn::spectral
