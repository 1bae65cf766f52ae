// Water waves over a bed, by the mild-slope equation div(c cg grad u) + k^2 c cg u = 0 (Berkhoff, 1972),
// where cg is the group speed. It holds at one frequency, so a record is a sum of steady waves.
#pragma once

#include "sdpinn/simulate.hpp"

namespace sdpinn {

// Simulates one shot. Returns a record, or a steady frame with its real and imaginary parts interleaved.
// `report` is called with the number of waves solved and their total, and may throw.
Field mild_slope_field(const Scene& scene, const std::function<void(int, int)>& report, std::string& summary);

}  // namespace sdpinn
