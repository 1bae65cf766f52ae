// The wavelength of an observation, from its traces alone.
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

// From how the correlation of measured traces falls with their distance, so any mask will do. Nothing if no
// two measured traces lie close enough, or the field does not vary in space.
std::optional<WavenumberEstimate> estimate_wavenumber(const Observation& observation,
                                                      const SpectrumSummary& spectrum);

struct ScatteredWave {
  double wavenumber = 0, noise_share = 1;
};

// Of one complex frame at sensors anywhere, from how the likeness of two falls with their distance. NaN: not
// measured.
ScatteredWave scattered_wave(const std::vector<Position>& positions,
                             std::span<const std::complex<double>> frame, bool is_line);

}  // namespace sdpinn
