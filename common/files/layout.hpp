// Where and when each value of a stored array was measured.
#pragma once

#include "common/files/axes.hpp"

namespace sdpinn {

struct Axis {
  int length = 1;
  double origin = 0, step = 1;  // the step is negative where coordinates fall
  std::string source;           // of the step, for the echo
  bool has_coordinates = false;
  std::vector<double> uneven = {};  // the coordinates, if they have no one step

  double at(int i) const { return uneven.empty() ? origin + i * step : uneven[i]; }
};

struct Layout {
  NamedAxes stored;
  Axis x, y, t;                     // a line lies along x, whatever its letter, and so does a list of points
  std::vector<Position> points;     // of each trace, unless they form an even grid
  std::vector<double> frequencies;  // of complex data; 0: not known
  int recordings = 1;
  bool is_dt_from_frequency = false;

  // From the file's order to [recordings, frequencies, nx, ny, nt].
  Field arrange_field(Field values) const;
  // Nothing if the variable is no map of the field's locations.
  std::optional<Map> arrange_map(const Variable& map, const View& field) const;
  Shape stored_map_shape() const;
};

// Reads none of the field's values.
Layout find_layout(const Clues& clues, bool is_complex, std::vector<std::string>& warnings);

}  // namespace sdpinn
