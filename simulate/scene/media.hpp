// A medium as a function of position. Beyond the region it keeps the value of the nearest point on the rim.
#pragma once

#include <string>
#include <vector>

#include "sdpinn/simulate.hpp"

namespace sdpinn {

// The positions (x[i], y[j]), in output cells from the origin.
struct SamplePoints {
  std::vector<double> x, y;
};

SamplePoints output_nodes(const Grid& grid);

// The coefficient `name` of the scene on a lattice, row-major.
Map sample_medium(const Scene& scene, const std::string& name, SamplePoints lattice);

}  // namespace sdpinn
