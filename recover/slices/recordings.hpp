// Which of a great many recordings are fitted. Each adds a field of unknowns, and little to the maps.
#pragma once

#include <optional>

#include "sdpinn/data.hpp"

namespace sdpinn {

constexpr std::size_t most_recordings_fitted = 100;

// Those in time, with a vector field's components counted as one.
std::size_t count_recordings(const Observation& observation);

// With so many recordings, spread evenly from the first to the last, and those between them that mostly
// measure places which none before does, as along a rolling line. Nothing if there are no more than that.
std::optional<Observation> with_fewer_recordings(const Observation& observation,
                                                 std::size_t most = most_recordings_fitted);

}  // namespace sdpinn
