// What sensors and their electronics do to a field. Each flaw draws from a stream of its own, so that a study
// that adds one keeps the draws of the others.
#pragma once

#include "sdpinn/simulate.hpp"

namespace sdpinn {

// Reads a complete field on a grid at these places, counted in nodes. It leaves the grid and the positions
// alone.
void read_at(const std::vector<Position>& places, Observation& observation);

void misplace(double cells, std::uint64_t seed, std::vector<Position>& places);

// Gives each sensor a delay and a gain.
void spoil_sensors(const Flaws& flaws, std::uint64_t seed, Observation& observation);

// Drift, hum, coloured noise, faulty traces, spikes and clipping. `sd` is the clean field's.
void spoil_traces(const Flaws& flaws, double sd, std::uint64_t seed, Observation& observation);

}  // namespace sdpinn
