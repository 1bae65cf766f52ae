// The locations at which a method is given the true coefficients: the paper's five patterns, on any grid.
#pragma once

#include <string>
#include <vector>

#include "common/numerics/random.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

// One flag for each location.
std::vector<bool> given_pattern(const std::string& name, const Grid& grid, Random random);

// The same in a volume, where the patterns keep to the mask. Throws InputError for "rbd", or if the pattern
// misses the mask.
std::vector<bool> given_voxels(const std::string& name, const Observation& observation, Random random);

std::vector<std::size_t> shuffled_locations(const Grid& grid, Random random);

}  // namespace sdpinn
