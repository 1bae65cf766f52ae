// What SEG-Y, Seismic Unix and SEG-2 have in common: from their traces' headers to an array for each signal.
#pragma once

#include "common/files/formats/surveys/cube.hpp"

namespace sdpinn {

struct SeismicTrace {
  enum class Use { live, dead, auxiliary };
  Use use = Use::live;
  std::string signal;  // such as "vertical"; of an auxiliary trace, what it holds
  Place place;
  Shot shot;
  Bin bin;
  std::size_t samples = 0;
  double interval = 0, start = 0;  // in seconds; an interval of 0 is not known
  double gain = 1;                 // takes the samples to a unit that all traces share
};

// A header field that should be constant within a shot, since the reader cannot correct for differences in
// it.
struct Setting {
  std::string name;
  std::function<double(std::size_t trace)> value;
};

struct SeismicFile {
  std::vector<SeismicTrace> traces;
  std::function<std::vector<double>(std::size_t trace)> load;
  std::array<std::string, 3> units;  // of the places
  std::vector<Setting> settings;
  bool may_be_a_cube = false;
  bool are_places_offsets = false;  // they then say nothing of where a cube's bins lie
};

// Returns whether a signal became a cube whose places are known.
bool add_signals(const SeismicFile& file, Contents& contents);

}  // namespace sdpinn
