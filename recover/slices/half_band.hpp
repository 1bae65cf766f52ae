// The lower half of the band, fitted alone, shows how much a map depends on the frequency. That difference is
// a model error, and widens sigma.
#pragma once

#include <algorithm>

namespace sdpinn {

// The weight of one of `count` frequencies, counted from the lowest, when the lower half stands for all. The
// middle one of an odd count is shared.
inline int half_band_weight(int index, int count) { return std::clamp(count - 2 * index, 0, 2); }

}  // namespace sdpinn
