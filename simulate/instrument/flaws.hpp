// The errors that sensors and their electronics add to a field. Each flaw has its own stream of random
// numbers, so that a study that adds one flaw keeps the draws of the others.
#pragma once

#include "sdpinn/simulate.hpp"

namespace sdpinn {

// Replaces a complete field on a grid by its interpolated values at `places`, which are in cells. The
// observation's grid and positions are left unchanged.
void read_at(const std::vector<Position>& places, Observation& observation);

void misplace(double cells, std::uint64_t seed, std::vector<Position>& places);

// Gives each sensor a delay and a gain.
void spoil_sensors(const Flaws& flaws, std::uint64_t seed, Observation& observation);

// Adds drift, hum, coloured noise, faulty traces, spikes and clipping. `sd` is the clean field's standard
// deviation.
void spoil_traces(const Flaws& flaws, double sd, std::uint64_t seed, Observation& observation);

}  // namespace sdpinn
