// A result's network has the user's coordinates, and a run's has the indices of a record's nodes and frames.
#pragma once

#include <string>

#include "recover/run/record.hpp"

namespace sdpinn {

// That of an earlier result. Throws InputError if it has none.
Network read_start(const std::string& path);

Network in_indices(Network network, const Observation& observation, const Record& record);
Network in_coordinates(Network network, const Observation& observation, const Record& record);

}  // namespace sdpinn
