// Where the sensors stand: the layouts of --sensors.
#pragma once

#include "common/numerics/random.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

inline const std::vector<std::string> layout_names{"grid", "rim", "ring", "line", "random"};

// At most one of the two is filled.
struct Sensors {
  std::vector<bool> at_node;
  std::vector<Position> between_nodes;  // in cells from the first node
};

// Whether `sensors` begins with the name of a layout. Otherwise it is the path of a file.
bool names_a_layout(const std::string& sensors);

// `sensors` is as in ObserveOptions. Throws InputError.
Sensors lay_out_sensors(const std::string& sensors, const Observation& observation, Random random);

}  // namespace sdpinn
