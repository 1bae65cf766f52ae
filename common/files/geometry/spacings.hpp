// How far apart the samples lie along each axis of a field.
#pragma once

#include "common/files/geometry/axes.hpp"

namespace sdpinn {

struct Axis {
  int length = 1;
  double origin = 0, step = 1;  // the step is negative where coordinates fall
  std::string source;           // where the step came from, for the summary
  bool has_coordinates = false;
  std::vector<double> uneven = {};  // the coordinates, if they are unevenly spaced

  double at(int i) const { return uneven.empty() ? origin + i * step : uneven[i]; }
};

// All lengths are converted to the first unit that is met, so ask for x first.
class Spacings {
 public:
  Spacings(const Clues& clues, const NamedAxes& stored, std::vector<std::string>& warnings)
      : clues_(clues), stored_(stored), warnings_(warnings) {}

  // In order of precedence: a flag, coordinates from an option, a stored spacing, stored coordinates, and a
  // spacing under an instrument's name.
  std::optional<Axis> stated(char letter, const std::optional<double>& flag);
  // From a vector of any name, if its length matches this axis alone.
  std::optional<Axis> by_length(char letter);
  // Returns `axis`. If it is empty, throws NeedsOption with `advice` at the end of the message.
  Axis required(char letter, const std::optional<Axis>& axis, const std::string& advice = {}) const;
  // The coordinates of the samples that the index selects along the axis `letter`.
  std::vector<double> taken(Coordinates coordinates, char letter);

  // Call it before any length is asked for. Flags are then in this unit, and the file's lengths are brought
  // to it.
  void use_length_unit(const std::string& unit) { length_unit_ = unit; }
  // Empty unless the file states them.
  const std::string& length_unit() const { return length_unit_; }
  const std::string& time_unit() const { return time_unit_; }

 private:
  void drop_extra_end(char letter, Coordinates& coordinates);
  void adopt(Coordinates& coordinates);
  Axis by_spacing(char letter, Coordinates spacing, const std::optional<Coordinates>& coordinates);
  Axis measured(char letter, Coordinates coordinates);
  Axis by_coordinates(char letter, const Coordinates& coordinates);

  const Clues& clues_;
  const NamedAxes& stored_;
  std::vector<std::string>& warnings_;
  std::string length_unit_, time_unit_;
};

}  // namespace sdpinn
