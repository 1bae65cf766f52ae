// What the numbers of a field are.
#pragma once

#include "common/files/clues.hpp"

namespace sdpinn {

struct FieldKind {
  bool is_steady = false;   // it has no axis of time
  bool is_complex = false;  // by more than rounding
};

FieldKind kind_of(const Clues& clues);

[[noreturn]] void fail_for_complex_time(const View& field);

}  // namespace sdpinn
