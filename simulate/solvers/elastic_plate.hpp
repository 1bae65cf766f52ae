// Lamb waves in a plate of varying thickness, from three-dimensional elasticity. The field is the
// displacement of its flat face, along the normal.
#pragma once

#include <memory>

#include "common/laws/lamb.hpp"
#include "simulate/solvers/integrator.hpp"

namespace sdpinn {

// The dispersion law of the Lamb mode that the sources excite.
laws::LambLaw lamb_law_of(const Physics& physics);

std::unique_ptr<Integrator> elastic_plate_integrator(const Scene& scene, int refine);

}  // namespace sdpinn
