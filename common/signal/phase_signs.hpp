// Recognises wrapped phase images from their values alone, and finds their unit and the object's mask. A
// "turn" is the value that stands for 2 pi, and `coherence` is the map from phase_coherence() in unwrap.hpp.
#pragma once

#include <cmath>
#include <optional>

#include "sdpinn/data.hpp"

namespace sdpinn {

// The range of the finite values.
struct ValueRange {
  double low = HUGE_VAL, high = -HUGE_VAL;
  bool is_whole = true;  // all are integers

  void take(const std::vector<double>& values);
};

// The standard turn that the values fill, starting at 0 or centred on 0. It may be in radians, milliradians,
// degrees or a scanner's integers.
std::optional<double> turn_filled_by(const ValueRange& range);

// The range's own width as a candidate turn, if the range starts at 0 or is centred on 0. Manufacturers scale
// phases as they please, so wraps_at() has to confirm the candidate.
std::optional<double> turn_of_own(const ValueRange& range);
// Whether the record jumps by a turn between neighbours in places where it is otherwise smooth.
bool wraps_at(const Observation& observation, const ValueRange& range, double turn, const Map& coherence);

// Whether a record that fills such a turn holds phases. It does if it wraps, or if a smooth part is
// surrounded by noise that is uniform over the turn.
bool is_wrapped(const Observation& observation, const ValueRange& range, double turn, const Map& coherence);

// The object's mask, which is 1 where the phases are coherent. If there is a `magnitude` image, the mask is
// that image thresholded at the level that agrees best with the coherence.
Map object_in(const Grid& grid, const Map& coherence, const Map& magnitude);

}  // namespace sdpinn
