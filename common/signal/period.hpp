// Whether a few frames are the phases of one period, and in which order.
#pragma once

#include <optional>

#include "sdpinn/data.hpp"

namespace sdpinn {

struct Period {
  int frames = 0;    // without a last one that repeats the first
  double share = 0;  // of the power

  bool is_clear() const;
};

// Of the first recording's components, the one that moves most.
Observation liveliest(const Observation& observation);

// The least share that is clearly a tone, in so few frames that chance gives it much.
constexpr double least_tone_of_few = 0.95;

// A scanner gives each slice its own offset in each frame, which `has_offsets` allows for.
Period period_in(Observation record, bool has_offsets);

// A scanner may take opposite phases in turn, or the even ones first. If that makes a clear period of the
// frames, this has the stored frame of each phase.
std::optional<std::vector<int>> order_of_phases(const Observation& record, bool has_offsets);
void take_frames(Observation& record, const std::vector<int>& frames);

enum class ComponentOrder { slowest, fastest };
// If the frames are far better three different periods than one.
std::optional<ComponentOrder> components_among_frames(const Observation& record);

}  // namespace sdpinn
