// The wavelength of an observation, from its traces alone.
#pragma once

#include <optional>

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

}  // namespace sdpinn
