// The orders that an array's axes may have, by their number and their names.
#pragma once

#include "common/files/geometry/axes.hpp"

namespace sdpinn {

using Orders = std::vector<std::string>;

inline bool has(const std::string& letters, char letter) { return letters.find(letter) != std::string::npos; }

// The letter that each axis's name implies; '?' where the name is missing or unknown, or two axes share one.
std::string named_letters(const std::vector<StoredAxis>& axes);

// The possible orders of the axes longer than 1, the usual one first. Throws InputError, with advice, if
// there is none.
Orders named_orders(const Clues& clues, const std::vector<StoredAxis>& axes, bool is_steady);

}  // namespace sdpinn
