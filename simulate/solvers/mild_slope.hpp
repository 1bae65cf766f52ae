// Water waves over a bed, by Berkhoff's mild-slope equation div(c cg grad u) + k^2 c cg u = 0. It holds at
// one frequency, so a record is a sum of steady waves.
#pragma once

#include "sdpinn/simulate.hpp"

namespace sdpinn {

// Of sources that act together: a record, or a steady frame's real and imaginary parts in turn.
// `report` gets the waves that are done and their number, and may throw.
Field mild_slope_field(const Scene& scene, const std::function<void(int, int)>& report, std::string& summary);

}  // namespace sdpinn
