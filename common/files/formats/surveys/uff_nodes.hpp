// The nodes of a Universal File (datasets 15 and 2411), with their coordinate systems (18 and 2420) and their
// unit (164).
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "common/files/formats/surveys/place.hpp"

namespace sdpinn {

struct UffNode {
  Place place;
  std::array<Place, 3> axes;  // of the system that its directions refer to
};

struct UffNodes {
  std::map<long, UffNode> by_label;
  std::string unit;  // empty: not stated
};

// `datasets` has each dataset's number and its lines. Those of other kinds are passed over.
UffNodes read_nodes(const std::vector<std::pair<long, std::string_view>>& datasets,
                    std::vector<std::string>& warnings);

}  // namespace sdpinn
