// Where a volume holds the body. In the air round it, loud or quiet, a voxel is unlike its neighbours.
#pragma once

#include "recover/slices/wave_bands.hpp"

namespace sdpinn::volume {

// Within the bands' object. Of one that the user has marked, only the surface is in doubt.
Flags body_in(const WaveBands& bands);

}  // namespace sdpinn::volume
