// The sources' places, as the user or a file's headers state them.
#pragma once

#include <filesystem>

#include "sdpinn/data.hpp"

namespace sdpinn {

// From a table with the columns recording, x and y, or from a stored dataset or result. Throws InputError,
// which names the file.
std::vector<SourcePlace> read_known_sources(const std::filesystem::path& path,
                                            const Observation& observation);

// Whether the observation has a sensor at each of these places, so that it still has the coordinates of the
// headers.
bool has_sensors_at(const Observation& observation, const Map& x, const Map& y);

}  // namespace sdpinn
