// Units, as files spell them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace sdpinn {

struct Unit {
  std::string_view base;  // "s", "m", "V", ...
  double factor = 1;      // one of it is this many of the base

  bool is_time() const { return base == "s"; }
};

// Parses "ms", "microseconds", "days since 2000-01-01", "mm", ...
std::optional<Unit> unit_named(std::string_view text);
// For text that must be a unit: it also tries lower case, so that "MM" and "S" are known.
Unit unit_in_any_case(std::string_view text);
// A whole turn in this unit of angle: 360 for "deg", 2 pi for "rad".
std::optional<double> turn_in(std::string_view unit);
// "mm" for 1e-3, and so on. Empty for a length that has no symbol here.
std::string length_symbol(double metres);

}  // namespace sdpinn
