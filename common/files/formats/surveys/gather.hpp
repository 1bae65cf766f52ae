// Builds arrays from formats that store one trace after another, each with its own header. A gather is all
// the traces of one signal, and is sorted here into shots and sensors.
#pragma once

#include "common/files/arrays/contents.hpp"
#include "common/files/formats/surveys/place.hpp"
#include "common/files/geometry/regridding.hpp"

namespace sdpinn {

// Traces of one shot were recorded together.
struct Shot {
  std::array<long, 2> number{};
  Place source;  // 0: not known

  auto operator<=>(const Shot&) const = default;
};

struct GatherTrace {
  std::size_t number = 0;  // for `load`
  Place place;             // unknown if all traces have the same
  long station = 0;        // identifies the sensor if places do not; failing both, the order does
  Shot shot;
  std::size_t samples = 0;
  std::size_t delay = 0;  // in samples
  double gain = 1;        // by which the samples are multiplied
  bool is_dead = false;   // it keeps its sensor in the array, with NaN for samples
};

// The traces of one signal.
struct Gather {
  std::string name = "traces";
  std::vector<GatherTrace> traces;
  std::function<std::vector<double>(std::size_t number, Part)> load;
  bool is_complex = false;
  std::string last_axis = "time";
  std::array<std::string, 3> units;  // of the places' x, y and z
  double start = 0;                  // the time of the first sample
};

// Each signal becomes an array, so a file with more signals than this is refused.
constexpr std::size_t most_signals = 200;

bool has_places(const Gather& gather);

// An array whose last axis is the samples. The other axes are `leading`, and `slots` has each trace's place
// among them in row-major order. What no trace covers is NaN.
Variable array_of(const Gather& gather, const Shape& leading, std::vector<std::size_t> slots);

// Adds the array [shots, sensors, samples], without the first axis if there is one recording, and its
// sensors' x, y and z under its name.
void add_gather(const Gather& gather, Contents& contents);

// Numbers that identify the shot of an array from add_gather. Empty if it has several, or the headers name
// none.
std::vector<double> shot_in(const Contents& contents, const Variable& field);

// Copies each recording's source position to `recording`, if the headers gave them to add_gather.
void take_header_sources(const Contents& contents, const Variable& field, Recording& recording);

// Free text as a part of an array's name: "Ref1  Velocity" gives "ref1_velocity".
std::string as_name(std::string_view text);

}  // namespace sdpinn
