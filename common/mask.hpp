// The object within a scan, as the user marks it, and the places that the data support.
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

// Where Recovery::support is under this, pictures fade a place and summaries leave it out.
constexpr double least_support = 0.5;

bool is_in_mask(const Observation& observation, std::size_t location);

// Throws InputError if there is a mask that does not fit the sensors, or is empty.
void check_mask(const Observation& observation);

// Makes the data outside the mask missing.
void blank_outside_mask(Observation& observation);
void blank_outside_mask(const Observation& observation, Recovery& result);

// Runs a method on the data within the mask, makes its maps NaN outside, and fills in Recovery::regions.
Recovery within_mask(const Observation& observation,
                     const std::function<Recovery(const Observation&)>& method);

// A copy that is NaN where the result's support is too low.
Map where_supported(Map map, const Recovery& recovery);

}  // namespace sdpinn
