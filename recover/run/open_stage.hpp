// The spectral fit with an open boundary, where the sensors are too few for a free rim.
#pragma once

#include "recover/run/spectral_stage.hpp"

namespace sdpinn {

// A step's time grows with the cube of the sensors.
constexpr int most_open_sensors = 600;

// Whether the task allows it: a wave equation on a plane, with not too many sensors, and no tiles to go on
// with.
bool may_need_open_boundary(const Job& job);

// Empty if the gaps are short beside the waves, or if no wave stands out. Throws NoFit.
std::optional<std::pair<SpectralFit, SpectralReport>> run_open(const Job& job);

}  // namespace sdpinn
