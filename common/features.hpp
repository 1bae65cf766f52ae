// Anomalies, such as defects and inclusions, in a result's leading map: the first of quantities_of().
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

// The features, strongest first; none if the result has no sigma. The result must have its coordinates.
// `frequency` is that at which its c2 holds, or 0 if that is not known.
std::vector<Feature> find_features(const Recovery& recovery, double frequency);

// "thinned to 1.6 ± 0.1 mm over 250 mm², at (24, 62) mm"
std::string feature_in_words(const Feature& feature, const Recovery& recovery);

}  // namespace sdpinn
