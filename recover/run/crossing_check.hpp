// Finds waves that pass through a scanned line or plane at an angle, and so show only an apparent speed.
// Along the scan they have any wavenumber up to the medium's own, so their wavenumber spectrum fills a disc
// with a sharp edge. The spectrum of waves that travel within the scan lies on a ring.
#pragma once

#include "recover/run/job.hpp"

namespace sdpinn {

// The speed at the disc's edge, from the bands round this frequency. Empty if the spectrum has no such shape.
std::optional<double> crossing_speed(const Job& job, double frequency);

}  // namespace sdpinn
