// The media of [physics]: their dispersion relations, and the solver of the scalar ones.
#pragma once

#include "simulate/solvers/integrator.hpp"

namespace sdpinn {

// The name of the model's main map: "c2", "thickness" or "depth".
const char* main_name(const Physics& physics);
// For these models the true maps include the main map, and the data are in metres and seconds.
inline bool is_full_physics(const Physics& physics) {
  return physics.model == Model::elastic || physics.model == Model::mild_slope;
}

// The phase speed for each of these values of the main map. It ignores alpha. In an anisotropic medium it is
// the geometric mean of the speeds along the two principal axes.
Map phase_speeds(const Physics& physics, Map main_values, double frequency);

double truth_frequency(const Scene& scene);

// The models laplacian and divergence, as mass u_tt = div(stiffness grad u).
double mass_of(const Physics& physics, double c2, double density);
double stiffness_of(const Physics& physics, double c2, double density);
// The density is 1 if the scene has no such map.
Map sample_density(const Scene& scene, const SamplePoints& points);

// A pseudospectral solver. It shares no stencil with any recovery method, which avoids the inverse crime.
std::unique_ptr<Integrator> fourier_integrator(const Scene& scene, int refine);

}  // namespace sdpinn
