// Checks on a field's values.
#pragma once

#include <string>
#include <vector>

#include "sdpinn/data.hpp"

namespace sdpinn {

// Makes infinite samples and dead channels missing, with a warning. Throws InputError if no signal is left.
void screen_samples(Observation& observation, std::vector<std::string>& warnings);

}  // namespace sdpinn
