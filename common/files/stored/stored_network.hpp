// A result's trained network, written and read.
#pragma once

#include "common/files/formats/hdf5_file.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

void write_network(Hdf5File& file, const std::string& group, const Network& network, const Grid& grid);
// Empty unless the group holds one whose parts fit together.
std::optional<Network> read_network(const Hdf5File& file, const std::string& group, const Grid& grid);

}  // namespace sdpinn
