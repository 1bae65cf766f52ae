// What the options and the rest of a file say of a field's axes, before it is known which is which.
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

  // For the letters x, y, z, t and f. An axis's own scale comes before a variable of the right name.
  std::optional<Coordinates> coordinates(char letter, const StoredAxis* axis = nullptr) const;
  // The one evenly rising or falling vector, of any name, that has this axis's length and no other axis's.
  const Variable* vector_as_long_as(const StoredAxis& axis) const;
  // A number such as dx. Throws InputError if it is no single number.
  std::optional<Coordinates> spacing(char letter) const;
  // Under an instrument's name for it, such as a sampling rate.
  std::optional<Coordinates> other_spacing(char letter) const;
  // A number such as nx; 0 if there is none.
  std::size_t length(char letter) const;
  // Whether an option or the file gives a spacing or coordinates along z.
  bool speaks_of_z() const;
  // The option's, or else the file's if it has just one; 0 if neither is known.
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
