// Starts a network from an earlier result. A stored network takes the user's coordinates as its inputs, and
// one in training takes the indices of a record's nodes and frames.
#pragma once

#include <string>

#include "recover/run/record.hpp"

namespace sdpinn {

// The network of an earlier result. Throws InputError if it has none.
Network read_start(const std::string& path);

Network in_indices(Network network, const Observation& observation, const Record& record);
Network in_coordinates(Network network, const Observation& observation, const Record& record);

}  // namespace sdpinn
