// Where and when each value of a stored array was measured.
#pragma once

#include <array>

#include "common/files/geometry/spacings.hpp"

namespace sdpinn {

constexpr int most_recordings = 20'000;

struct Layout {
  NamedAxes stored;
  // A line lies along x and a plane along x and y, whatever their letters. A list of points lies along x.
  Axis x, y, z, t;
  std::vector<Position> points;               // of each trace, unless they form an even grid
  std::array<std::vector<double>, 3> places;  // the same in the file's x, y and z, of a list or a line
  std::vector<double> frequencies;  // of steady data, or of an axis beside that of time; 0: not known
  int recordings = 1, components = 1;
  bool is_dt_from_frequency = false;
  std::string length_unit, time_unit;

  // The letters of the stored axes that became x, y and z, in that order.
  std::string spatial_letters() const;
};

// Reads none of the field's values. Steady data have no axis of time, and get a t of length 0.
Layout find_layout(const Clues& clues, bool is_steady, std::vector<std::string>& warnings);

}  // namespace sdpinn
