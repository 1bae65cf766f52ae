// Parses --axes. It has a letter for each stored axis; letters in brackets are interleaved along one stored
// axis, the slowest first, as in xyz(ct).
#pragma once

#include "common/files/geometry/axis_hints.hpp"

namespace sdpinn {

// What is said of one stored axis: "t", "ct" or "c2t". A number after a letter is its length.
using AxisGroup = std::string;

// In lower case. Throws InputError if the brackets do not match.
std::vector<AxisGroup> groups_in(const std::string& axes);
std::string text_of(const std::vector<AxisGroup>& groups);
std::string letters_in(const AxisGroup& group);

// Splits a stored axis into the axes of its group. Throws InputError if more than one length is unknown.
std::vector<StoredAxis> split_axis(const AxisGroup& group, const StoredAxis& axis, const Clues& clues,
                                   std::vector<std::string>& warnings);

}  // namespace sdpinn
