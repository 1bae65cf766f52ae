// Stores the parts of a result that are not maps: dispersion curves, features, regions, sources and units.
#pragma once

#include "common/files/formats/hdf5_file.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

// A diagnostic's path in the file. If the equation has a coefficient of the same name (slack, support,
// sensors and so on), its map keeps the name, and the diagnostic moves to /diagnostics.
std::string place_of(const std::string& diagnostic, const Maps& maps);

void write_findings(Hdf5File& file, const Recovery& recovery);
// `recovery` must already have its grid and its maps.
void read_findings(const Hdf5File& file, Recovery& recovery);

}  // namespace sdpinn
