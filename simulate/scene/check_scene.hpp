// The checks that a scene can be simulated, and its true maps.
#pragma once

#include "sdpinn/simulate.hpp"

namespace sdpinn {

// Throws InputError that names the first thing in the scene that cannot be simulated, by its key in a scene
// file.
void check_scene(const Scene& scene);

// The maps at the output nodes. Throws InputError for one that breaks its sign or makes the equation
// ill-posed.
Maps true_maps(const Scene& scene);

}  // namespace sdpinn
