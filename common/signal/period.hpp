// Detects whether a few frames sample one period of a steady oscillation, as in MR elastography, and in which
// order its phases are stored.
#pragma once

#include <optional>

#include "sdpinn/data.hpp"

namespace sdpinn {

struct Period {
  int frames = 0;    // without a last one that repeats the first
  double share = 0;  // of the power, at the period's frequency

  bool is_clear() const;
};

// The component of the first recording that has the largest variance in time.
Observation liveliest(const Observation& observation);

// The share of the power that marks a tone in very few frames, where noise reaches a high share by chance.
constexpr double least_tone_of_few = 0.95;

// Fits one period to the record. `has_offsets` allows for a scanner's offset in each slice of each frame.
Period period_in(Observation record, bool has_offsets);

// A scanner may store opposite phases in turn, or the even phases first. If undoing either order gives a
// clear period, this returns the index of each phase's stored frame.
std::optional<std::vector<int>> order_of_phases(const Observation& record, bool has_offsets);
void take_frames(Observation& record, const std::vector<int>& frames);

enum class ComponentOrder { slowest, fastest };
// Detects three components stored along the time axis, by whether three different periods fit far better than
// one. Returns whether the component is the slowest or the fastest index.
std::optional<ComponentOrder> components_among_frames(const Observation& record);

}  // namespace sdpinn
