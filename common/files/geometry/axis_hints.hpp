// The evidence on a field's axes (coordinates, spacings, lengths) in the options and the rest of the file.
#pragma once

#include <map>
#include <optional>

#include "common/files/geometry/coordinates.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn {

class Clues {
 public:
  // `latitude` is as for coordinates_in.
  Clues(const Contents& contents, const View& field, const ReadOptions& options,
        std::optional<double>& latitude);

  // The coordinates for x, y, z, t or f: from an option, or else the axis's dimension scale, or else a
  // variable with a suitable name.
  std::optional<Coordinates> coordinates(char letter, const StoredAxis* axis = nullptr) const;
  // The only evenly spaced vector, of any name, that is as long as this axis and as no other; or null.
  const Variable* vector_as_long_as(const StoredAxis& axis) const;
  // A number such as dx. Throws InputError if it is no single number.
  std::optional<Coordinates> spacing(char letter) const;
  // The spacing under a name that instruments use, such as a sampling rate.
  std::optional<Coordinates> other_spacing(char letter) const;
  // A number such as nx; 0 if there is none.
  std::size_t length(char letter) const;
  // Whether an option or the file gives a spacing or coordinates along z.
  bool speaks_of_z() const;
  // The value of --frequency, or else the file's frequency if it has just one; 0 if neither is known.
  double frequency() const;

  Coordinates converted(char letter, const View& view) const;

  const Contents& contents;
  const View& field;
  const ReadOptions& options;

 private:
  Coordinates from_option(char letter, const std::string& text) const;
  std::optional<Coordinates> from_table_of_points(char letter) const;
  std::optional<Coordinates> from_sensor_mask(char letter) const;
  Coordinates number_in(char letter, const Variable& variable) const;
  const Variable* vector_named_for(char letter) const;
  const Variable* number_among(const std::vector<std::string>& names) const;

  std::optional<double>& latitude_;
  std::map<char, Coordinates> stated_;  // read once, since the file may be a pipe
};

// The letter that a dimension's name stands for, or 0.
char letter_of(const std::string& dimension);

}  // namespace sdpinn
