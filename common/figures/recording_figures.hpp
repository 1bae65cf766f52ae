// Figures of a recording itself, before or beside any fit.
#pragma once

#include "common/figures/figure.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn::figures {

// The f-k spectrum with the curve on it, if there is one. A few frequencies get a line each.
Block wave_spectrum_block(const Observation& observation, const DispersionCurve& curve = {});

// Some frames, the spectrum and the f-k spectrum.
Figure recording_figure(const Observation& observation);

}  // namespace sdpinn::figures
