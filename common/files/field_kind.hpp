// What the numbers of a field are.
#pragma once

#include "common/files/geometry/axis_hints.hpp"

namespace sdpinn {

struct ChosenField {
  View view;
  std::string
      amplitude;  // as for --amplitude: that option, or the array that the names in the file pair it with
};

// As --var says, or the one plausible array, where an amplitude beside a phase is no second candidate.
ChosenField choose_field_and_amplitude(const Contents& contents, const ReadOptions& options);

struct FieldKind {
  bool is_steady = false;   // it has no axis of time
  bool is_complex = false;  // by more than rounding
  bool is_phase = false;  // by an option or a sidecar, or by its pair in a file without times; the values of
                          // others may show it
  std::string amplitude = {};
};

FieldKind kind_of(const Clues& clues, const std::string& amplitude);

}  // namespace sdpinn
