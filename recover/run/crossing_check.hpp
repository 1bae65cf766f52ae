// Waves that cross a line or a plane have any wavenumber along it up to the medium's own. So their spectrum
// fills a disc with a sharp edge, where that of waves within the scan lies on a ring.
#pragma once

#include "recover/run/job.hpp"

namespace sdpinn {

// The speed at that edge, from the bands round this frequency. Empty if the spectrum has no such shape.
std::optional<double> crossing_speed(const Job& job, double frequency);

}  // namespace sdpinn
