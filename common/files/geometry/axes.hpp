// Which axis of a stored array is which.
#pragma once

#include "common/files/geometry/axis_hints.hpp"

namespace sdpinn {

constexpr std::size_t most_components = 3;

// The axes that are longer than 1, with a flattened grid as two.
struct NamedAxes {
  std::string letters;
  std::vector<StoredAxis> axes;

  bool has(char letter) const { return letters.find(letter) != std::string::npos; }
  const StoredAxis& operator[](char letter) const { return axes.at(letters.find(letter)); }
};

inline bool is_spatial(char letter) {
  return letter == 'x' || letter == 'y' || letter == 'z' || letter == 'p';
}

// By --axes, or else by what the file says. What that leaves open is guessed, with a warning, or throws
// InputError. Steady data have no axis of time.
NamedAxes find_axes(const Clues& clues, bool is_steady, std::vector<std::string>& warnings);

[[noreturn]] void fail_for_frames(const View& field, const std::string& axes, int frames);

}  // namespace sdpinn
