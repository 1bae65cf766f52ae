// Estimates of an observation's wavenumber, from the spatial autocorrelation of its traces.
#pragma once

#include <complex>
#include <optional>
#include <span>

#include "common/signal/spectrum.hpp"

namespace sdpinn {

struct WavenumberEstimate {
  double rms_wavenumber = 0;         // radians per unit of length
  double points_per_wavelength = 0;  // along the coarser axis
};

// Uses the fall of the correlation between measured traces with their distance, so any pattern of gaps will
// do. It is empty if no two measured traces lie close enough, or if the field does not vary in space.
std::optional<WavenumberEstimate> estimate_wavenumber(const Observation& observation,
                                                      const SpectrumSummary& spectrum);

struct ScatteredWave {
  double wavenumber = 0, noise_share = 1;
};

// The wavenumber of one complex frame at scattered sensors, by the spatial autocorrelation method (Aki,
// 1957). A NaN in the frame marks a sensor that was not measured.
ScatteredWave scattered_wave(const std::vector<Position>& positions,
                             std::span<const std::complex<double>> frame, bool is_line);

}  // namespace sdpinn
