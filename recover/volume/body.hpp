// Separates the body from the air round it. In air, loud or quiet, a voxel is uncorrelated with its
// neighbours.
#pragma once

#include "recover/slices/wave_bands.hpp"

namespace sdpinn::volume {

// The body is a part of the bands' object. If the user has given a mask, only its surface is in doubt.
Flags body_in(const WaveBands& bands);

}  // namespace sdpinn::volume
