// Which array is the field, and what its numbers are: samples in time, complex amplitudes, or phases.
#pragma once

#include "common/files/geometry/axis_hints.hpp"

namespace sdpinn {

struct ChosenField {
  View view;
  // The value of --amplitude, or else the array that its name pairs with the field.
  std::string amplitude;
};

// The array that --var names, or else the only plausible one. An amplitude that is paired with a phase is not
// a candidate.
ChosenField choose_field_and_amplitude(const Contents& contents, const ReadOptions& options);

struct FieldKind {
  bool is_steady = false;   // it has no axis of time
  bool is_complex = false;  // its imaginary part is more than rounding
  // Known from an option or a sidecar, or from an amplitude beside it in a file without times. Other fields
  // may turn out to be phases once their values are read.
  bool is_phase = false;
  std::string amplitude = {};
};

FieldKind kind_of(const Clues& clues, const std::string& amplitude);

}  // namespace sdpinn
