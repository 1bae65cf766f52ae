// The recordings on which whole commands are timed.
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

// As it is measured, and clean. The second is empty where there is no record in time to compare with.
std::pair<Dataset, Observation> make_scan(const std::string& name);

}  // namespace sdpinn
