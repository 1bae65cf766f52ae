// The regions that a user has labelled, and a result's values within them.
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

// Throws InputError if there are labels that do not fit the sensors, are no whole numbers, or are all 0.
void check_regions(const Observation& observation);

// Empty without labels. A region's sigma is the mean of the map's sigma, since nearby nodes' errors are
// correlated.
std::vector<Region> regions_of(const Observation& observation, const Recovery& recovery);

// "region 2, of 450 mm²: storage modulus 3.1 ± 0.2 kPa", of the leading map.
std::string region_in_words(const Region& region, const Recovery& recovery);

}  // namespace sdpinn
