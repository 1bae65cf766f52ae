// The group speed from a curve of phase speeds c(f): c_g = c / (1 - d ln c / d ln f).
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

// The slope comes from a local parabolic fit of ln c to ln f. A band that is too narrow gets no group speed.
void add_group_speed(DispersionCurve& curve);

}  // namespace sdpinn
