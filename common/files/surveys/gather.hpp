// Formats that hold one trace after another, each with its own header, as arrays.
#pragma once

#include <array>

#include "common/files/contents.hpp"

namespace sdpinn {

struct TraceHeader {
  std::array<double, 3> place{};  // all alike: not known
  long shot = 0;
  std::size_t samples = 0;
};

struct Gather {
  std::string name = "traces";
  std::vector<TraceHeader> headers;
  std::function<std::vector<double>(std::size_t trace, Part)> load;
  bool is_complex = false;
  std::string last_axis = "time";
  bool in_degrees = false;
};

// Adds the array [shots, sensors, samples], without the first axis unless sensors recur in other shots, and
// its sensors' x, y and z under its name. Short traces end in NaN.
void add_gather(const Gather& gather, Contents& contents);

}  // namespace sdpinn
