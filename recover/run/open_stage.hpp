// The spectral fit with an open (absorbing) boundary. The usual fit leaves the field on the rim free, and
// with few sensors that free rim would explain any readings.
#pragma once

#include "recover/run/spectral_stage.hpp"

namespace sdpinn {

// A step's time grows with the cube of the sensors.
constexpr int most_open_sensors = 600;

// Whether the task allows this fit: a wave equation on a plane, a number of sensors within its limits, and no
// tiles of the usual fit to resume.
bool may_need_open_boundary(const Job& job);

// Empty if the gaps between sensors are short beside the wavelength, or if no wave stands out. Throws NoFit.
std::optional<std::pair<SpectralFit, SpectralReport>> run_open(const Job& job);

}  // namespace sdpinn
