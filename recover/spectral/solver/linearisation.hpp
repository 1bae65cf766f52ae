// How the misfit depends on the unknowns, once the fields have adjusted to them. The order is the sensors',
// the maps' knots, the physics.
#pragma once

#include "recover/numerics/congruence.hpp"
#include "recover/spectral/unknowns/sensors.hpp"

namespace sdpinn::spectral {

// Of one slice's residual.
struct Jacobian {
  SparseColumns local;  // the sensors and the knots
  Dense<Complex> by_physics;

  Frame times(const Reals& change) const;
};

using Jacobians = std::vector<Jacobian>;

Jacobians linearise(const TileProblem& problem, const State& state, const Fields& fields,
                    const SensorUnknowns& sensors);

Reals gradient_of(const Jacobians& jacobians, const Fields& fields);
// If all slices pulled as the first half of them do.
Reals gradient_of_first_half(const Jacobians& jacobians, const Fields& fields);

// Gauss and Newton's. Of the physics' rows and columns, only the rows are filled. `Real` is the
// precision of its largest products.
template <class Real>
Dense<double> hessian_of(const Jacobians& jacobians, const Fields& fields);

}  // namespace sdpinn::spectral
