// The text of --axes: a letter for each axis, or several in brackets that share one, the slowest first.
#pragma once

#include "common/files/geometry/axis_hints.hpp"

namespace sdpinn {

// What is said of one stored axis: "t", "ct" or "c2t". A number after a letter is its length.
using AxisGroup = std::string;

// In lower case. Throws InputError if the brackets do not match.
std::vector<AxisGroup> groups_in(const std::string& axes);
std::string text_of(const std::vector<AxisGroup>& groups);
std::string letters_in(const AxisGroup& group);

// The axes that share this one. Throws InputError unless their lengths are known, but for one.
std::vector<StoredAxis> split_axis(const AxisGroup& group, const StoredAxis& axis, const Clues& clues,
                                   std::vector<std::string>& warnings);

}  // namespace sdpinn
