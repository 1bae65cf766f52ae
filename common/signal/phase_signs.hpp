// What phase images tell of themselves: that they are phases, in which unit, and where the object lies.
#pragma once

#include <cmath>
#include <optional>

#include "sdpinn/data.hpp"

namespace sdpinn {

// Of finite values.
struct ValueRange {
  double low = HUGE_VAL, high = -HUGE_VAL;
  bool is_whole = true;  // all are integers

  void take(const std::vector<double>& values);
};

// The turn that the values fill, from 0 or about 0: of radians, milliradians, degrees or a scanner's
// integers.
std::optional<double> turn_filled_by(const ValueRange& range);

// The range itself, if it starts at 0 or lies evenly about it. Makers scale their phases as they please, so
// this is a turn only where wraps_at() finds it.
std::optional<double> turn_of_own(const ValueRange& range);
// Whether the record jumps by a turn between neighbours, where it is smooth but for that.
bool wraps_at(const Observation& observation, const ValueRange& range, double turn, const Map& coherence);

// Whether a record that fills such a turn holds phases. Either it wraps, or a smooth part lies in noise that
// is spread evenly over the turn.
bool is_wrapped(const Observation& observation, const ValueRange& range, double turn, const Map& coherence);

// 1 where the phases are no noise. If there is a `magnitude`, that draws the outline, at the level at which
// it agrees best with the phases.
Map object_in(const Grid& grid, const Map& coherence, const Map& magnitude);

}  // namespace sdpinn
