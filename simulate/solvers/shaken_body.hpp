// A body's steady waves, solved on finer voxels and averaged over the output's, as a scanner would see them.
#pragma once

#include "sdpinn/simulate.hpp"

namespace sdpinn {

// The scene must have passed check_scene.
Dataset shake_body(const Scene& scene, const ProgressCallback& progress, SimulationNotes* notes);

}  // namespace sdpinn
