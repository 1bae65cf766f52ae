// The misfit's Jacobians, gradient and Hessian with the fields eliminated, which is variable projection
// (Golub and Pereyra, 1973). The unknowns' order is the sensors' flaws, the maps' knots, the physics.
#pragma once

#include "recover/numerics/congruence.hpp"
#include "recover/spectral/unknowns/sensors.hpp"

namespace sdpinn::spectral {

// The Jacobian of one slice's residual.
struct Jacobian {
  SparseColumns local;  // the sensors and the knots
  Dense<Complex> by_physics;
};

using Jacobians = std::vector<Jacobian>;

Jacobians linearise(const TileProblem& problem, const State& state, const Fields& fields,
                    const SensorUnknowns& sensors);

Reals gradient_of(const Jacobians& jacobians, const Fields& fields);
// The gradient from the first half of the slices, scaled to stand for all.
Reals gradient_of_first_half(const Jacobians& jacobians, const Fields& fields);

// The Gauss-Newton Hessian. Of the physics' rows and columns, only the rows are filled. `Real` is the
// precision of its largest products.
template <class Real>
Dense<double> hessian_of(const Jacobians& jacobians, const Fields& fields);

}  // namespace sdpinn::spectral
