// Which of a great many recordings are fitted. Each adds a field of unknowns, and little to the maps.
#pragma once

#include <optional>

#include "sdpinn/data.hpp"

namespace sdpinn {

constexpr std::size_t most_recordings_fitted = 100;

// Counts the recordings in time. A vector field's components count as one.
std::size_t count_recordings(const Observation& observation);

// Keeps `most` recordings, spread evenly from the first to the last. It also keeps any that mostly measure
// places which no earlier one does, as along a rolling line. Returns nothing if all would be kept.
std::optional<Observation> with_fewer_recordings(const Observation& observation,
                                                 std::size_t most = most_recordings_fitted);

}  // namespace sdpinn
