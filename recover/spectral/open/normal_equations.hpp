// The misfit's gradient and its Gauss-Newton Hessian, with the sources' amplitudes integrated out.
#pragma once

#include "recover/spectral/open/readings.hpp"

namespace sdpinn::spectral {

// The index at which each kind of unknown begins in the one vector, after the maps' knots. A source has two
// unknowns, for its move from its present place.
struct OpenLayout {
  int gains, delays, moves, physics, size;

  OpenLayout(const OpenProblem& problem, const OpenState& state);

  Reals values_of(const OpenState& state) const;
  OpenState with_values(const Domain& domain, OpenState state, const Reals& values) const;
};

struct NormalEquations {
  Dense<double> hessian;  // its lower triangle
  Reals gradient;
};

// Neighbouring shots and frequencies say much the same, so where readings abound the Hessian is taken from
// every n-th slice. This returns n. The gradient is from all slices.
int hessian_stride(const OpenProblem& problem);

NormalEquations normal_equations_of(const OpenProblem& problem, const OpenState& state,
                                    const Responses& responses, const std::vector<Readings>& readings);

}  // namespace sdpinn::spectral
