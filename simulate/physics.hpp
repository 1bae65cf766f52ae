// The media of [physics]: their dispersion relations, and their solver.
#pragma once

#include "simulate/integrator.hpp"

namespace sdpinn {

// Where the medium's main map, c2 or thickness, has this value. It leaves alpha aside, and for an ellipse is
// the geometric mean of its axes'.
double phase_speed(const Physics& physics, double main_value, double frequency);

double truth_frequency(const Scene& scene);

// Leapfrog, with derivatives by Fourier transforms and a damping layer. It shares no stencil with any method.
std::unique_ptr<Integrator> fourier_integrator(const Scene& scene, int refine);

}  // namespace sdpinn
