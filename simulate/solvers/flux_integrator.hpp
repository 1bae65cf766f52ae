// mass u_tt = div(stiffness grad u), by fluxes between the nodes along each axis. A flux meets the harmonic
// mean of the stiffness on its way, so it is continuous across a step of any height, where Fourier's
// derivatives ring. They are periodic too, so this solver also takes the scenes with a side that reflects.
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
