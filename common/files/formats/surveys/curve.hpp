// Decides whether unordered sensors lie along one curve, such as a crooked seismic line, and finds each one's
// arc length along it.
#pragma once

#include <optional>
#include <vector>

#include "common/files/formats/surveys/place.hpp"

namespace sdpinn {

// Each place's distance from one end of the curve. The places must be distinct, and `spread` is a direction
// in which they lie far apart. Returns nothing if the curve would branch, zigzag, come back to itself, or be
// longer than `longest`.
std::optional<std::vector<double>> distances_along_curve(const std::vector<Place>& places,
                                                         const Place& spread, double longest);

}  // namespace sdpinn
