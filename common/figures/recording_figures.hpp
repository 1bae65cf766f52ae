// Figures of a recording itself, before or beside any fit.
#pragma once

#include "common/figures/figure.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn::figures {

// The f-k spectrum with a result's dispersion curves on it, and in its units. A few frequencies get a line
// each.
Block wave_spectrum_block(const Observation& observation, const Recovery& recovery = {});

// Some frames of each component, a volume's slices, and the spectrum and the f-k spectrum of the strongest.
Figure recording_figure(const Observation& observation);

}  // namespace sdpinn::figures
