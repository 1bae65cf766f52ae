// The parts of a result that are no maps: its dispersion curves, its features and its units.
#pragma once

#include "common/files/formats/hdf5_file.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

// An equation may have a coefficient called slack, support, sensors and so on. Its map keeps that name.
std::string place_of(const std::string& diagnostic, const Maps& maps);

void write_findings(Hdf5File& file, const Recovery& recovery);
// The result must have its grid and its maps.
void read_findings(const Hdf5File& file, Recovery& recovery);

}  // namespace sdpinn
