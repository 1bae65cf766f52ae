// Decides which axis of a stored array is which. Each gets a letter: x, y and z, or p for a list of points; t
// for time; f for frequencies; c for components; r for recordings.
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

// The letters come from --axes, or else from the file. If the order is still ambiguous, it is guessed with a
// warning, or InputError is thrown. Steady data (complex amplitudes) have no time axis.
NamedAxes find_axes(const Clues& clues, bool is_steady, std::vector<std::string>& warnings);

[[noreturn]] void fail_for_frames(const View& field, const std::string& axes, int frames);

}  // namespace sdpinn
