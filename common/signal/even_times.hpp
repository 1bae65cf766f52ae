// Frames at uneven times, put on even ones.
#pragma once

#include <string>
#include <vector>

#include "sdpinn/data.hpp"

namespace sdpinn {

// `times` rise, and there is one for each frame. If they are even but for frames that were dropped, those
// become missing samples. Otherwise the traces are interpolated, and are missing where no frame is near. It
// sets dt and nt, and throws InputError if the pauses are most of the record.
void put_on_even_times(Observation& observation, const std::vector<double>& times,
                       std::vector<std::string>& warnings);

}  // namespace sdpinn
