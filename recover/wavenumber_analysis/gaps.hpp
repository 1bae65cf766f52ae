// Values for the nodes that are not measured, without which no stencil could be applied.
#pragma once

#include "recover/slices/wave_bands.hpp"

namespace sdpinn::analysis {

// With a mean of the nearest sensors, which needs no wavenumber.
void fill_with_means(const Box& box, WaveFrame& frame);

// Improves on that, with the values that suit the equation best at the `inner` nodes.
void fill_with_wave(const Box& box, const Flags& inner, const Values& squared_wavenumber, WaveFrame& frame);

}  // namespace sdpinn::analysis
