// What stands out in a result's leading map.
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

// The strongest first. The result must have its coordinates. None without a sigma. `frequency` is that of its
// c2, or 0 if that is not known.
std::vector<Feature> find_features(const Recovery& recovery, double frequency);

// "thinned to 1.6 ± 0.1 mm over 250 mm², at (24, 62) mm"
std::string feature_in_words(const Feature& feature, const Recovery& recovery);

}  // namespace sdpinn
