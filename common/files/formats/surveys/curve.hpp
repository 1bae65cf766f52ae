// Whether places lie along one curve, and how far along it each of them is.
#pragma once

#include <optional>
#include <vector>

#include "common/files/formats/surveys/place.hpp"

namespace sdpinn {

// Each place's distance from one end of the curve. The places are distinct, and `spread` is a direction in
// which they lie far apart. There is no curve if it would branch, zigzag, come back to itself, or be longer
// than `longest`.
std::optional<std::vector<double>> distances_along_curve(const std::vector<Place>& places,
                                                         const Place& spread, double longest);

}  // namespace sdpinn
