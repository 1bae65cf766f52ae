// A conservative finite-difference solver of mass u_tt = div(stiffness grad u). Each flux between two nodes
// uses the harmonic mean of the stiffness between them, so it is continuous across a jump of any size, where
// Fourier derivatives would ring. The Fourier solver is also periodic, so this one takes the scenes with a
// reflecting side.
#pragma once

#include "simulate/solvers/integrator.hpp"

namespace sdpinn {

inline bool has_flux_form(const Physics& physics) {
  return (physics.model == Model::laplacian || physics.model == Model::divergence) && physics.anisotropy == 1;
}

// The largest ratio of the densities at two places that are one output cell apart.
double steepest_step_in_density(const Scene& scene);

std::unique_ptr<Integrator> flux_integrator(const Scene& scene, int refine);

}  // namespace sdpinn
