// Data at nodes: the dataset 55 of the Universal File Format, which holds one frequency or instant of a
// field.
#pragma once

#include "common/files/formats/surveys/uff_function.hpp"

namespace sdpinn {

// For each node, direction and channel, its values in all of these datasets. Static results are passed over,
// as are directions that are zero throughout.
std::vector<UffFunction> functions_of_frames(const std::vector<std::string_view>& datasets);

}  // namespace sdpinn
