// Coordinates and spacings as a file or an option gives them, in units that the reader can use.
#pragma once

#include <optional>

#include "common/files/arrays/view.hpp"

namespace sdpinn {

enum class Bearing { none, east, north };

// Times are in seconds, frequencies in hertz, and longitudes and latitudes in metres, where the file says
// what they are. Other lengths keep their unit.
struct Coordinates {
  std::vector<double> values;
  std::string source;  // "'time' (64)"
  bool is_from_option = false;
  std::string unit = {};                  // of the values, if it is a known length or time
  std::string conversion = {};            // ", in seconds"
  std::optional<std::string> doubt = {};  // a warning to give if the values are used
  Bearing bearing = Bearing::none;        // of a longitude or a latitude
  double metres_in_a_degree = 0;          // of a longitude or a latitude

  bool fits(const StoredAxis& axis) const {
    return values.size() == axis.whole_length || values.size() == axis.length();
  }
};

// The view's values as coordinates along the axis `letter`; a spacing is read as a single coordinate.
// Longitudes become metres at `latitude`, which is set to the file's mean if it is empty, so that several
// files can share it.
Coordinates coordinates_in(const View& view, char letter, const Contents& contents,
                           std::optional<double>& latitude);

// Reads a text file with one row or one column of numbers.
Coordinates coordinates_in_file(const std::string& path);

// The usual names, in lower case.
std::vector<std::string> longitude_names();
std::vector<std::string> latitude_names();

}  // namespace sdpinn
