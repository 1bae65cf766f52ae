// Resamples frames that were taken at uneven times onto evenly spaced times.
#pragma once

#include <string>
#include <vector>

#include "sdpinn/data.hpp"

namespace sdpinn {

// `times` has one rising value for each frame. If they are even except for dropped frames, those frames
// become missing samples. Otherwise the traces are interpolated, and are missing where no frame is near. Sets
// dt and nt. Throws InputError if pauses take up most of the record.
void put_on_even_times(Observation& observation, const std::vector<double>& times,
                       std::vector<std::string>& warnings);

}  // namespace sdpinn
