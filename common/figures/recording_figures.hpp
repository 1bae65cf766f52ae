// Figures of a recording itself, before or beside any fit.
#pragma once

#include "common/figures/figure.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn::figures {

// The f-k spectrum, in a result's units and with its dispersion curves drawn over it. If there are only a few
// frequencies, each is plotted as a line.
Block wave_spectrum_block(const Observation& observation, const Recovery& recovery = {});

// Some frames of each component, a volume's slices, and the strongest component's power and f-k spectra.
Figure recording_figure(const Observation& observation);

}  // namespace sdpinn::figures
