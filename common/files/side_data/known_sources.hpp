// The sources' places, as the user or a file's headers state them.
#pragma once

#include <filesystem>

#include "sdpinn/data.hpp"

namespace sdpinn {

// From a table with the columns recording, x and y, or from a stored dataset or result. Throws InputError,
// which names the file.
std::vector<SourcePlace> read_known_sources(const std::filesystem::path& path,
                                            const Observation& observation);

// Whether the observation has a sensor at each of these places. If so, its coordinates are still those of the
// headers, and the headers' source positions apply.
bool has_sensors_at(const Observation& observation, const Map& x, const Map& y);

}  // namespace sdpinn
