// The media of [physics]: their dispersion relations, and the solver of the scalar ones.
#pragma once

#include "simulate/solvers/integrator.hpp"

namespace sdpinn {

// c2, thickness or depth.
const char* main_name(const Physics& physics);
// Whether the truth has that map too, and the data are in metres and seconds.
inline bool is_full_physics(const Physics& physics) {
  return physics.model == Model::elastic || physics.model == Model::mild_slope;
}

// Where the main map has these values. It leaves alpha aside, and for an ellipse is the geometric mean of its
// axes'.
Map phase_speeds(const Physics& physics, Map main_values, double frequency);

double truth_frequency(const Scene& scene);

// The models laplacian and divergence, as mass u_tt = div(stiffness grad u).
double mass_of(const Physics& physics, double c2, double density);
double stiffness_of(const Physics& physics, double c2, double density);
// It is 1 where the scene has none.
Map sample_density(const Scene& scene, const SamplePoints& points);

// With derivatives by Fourier transforms. It shares no stencil with any method.
std::unique_ptr<Integrator> fourier_integrator(const Scene& scene, int refine);

}  // namespace sdpinn
