// An estimate of the misfit's Gauss-Newton Hessian by each map. It preconditions the fits, counts their
// degrees of freedom and gives the uncertainty.
//
// In the Born approximation, a change of a map is a forcing s(x, t) in proportion to the field, which reaches
// the sensors through Green's functions G. In each of a few frequency bands the Hessian is then Re((s^H s) o
// (G^H G)), o being the product entry by entry. The WaveState is held fixed.
#pragma once

#include "recover/scaled/problem.hpp"
#include "recover/waveform/wave_solver.hpp"

namespace sdpinn {

// A rough estimate takes a quarter of the time. It is enough for a preconditioner, but too noisy to compare
// priors.
enum class Detail { rough, fine };

// Each [locations, locations].
struct Sensitivity {
  Matrix alpha, c2;
};

// `field` is [locations, nt], as the solver gives it for this medium.
Sensitivity estimate_sensitivity(const Problem& problem, const Domain& domain, const Scheme& scheme,
                                 const WaveMedium& medium, const Matrix& field, Detail detail);

}  // namespace sdpinn
