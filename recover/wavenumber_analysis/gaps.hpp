// Fills in the nodes that are not measured, since a stencil needs a value at each of its nodes.
#pragma once

#include "recover/slices/wave_bands.hpp"

namespace sdpinn::analysis {

// Fills each gap with a mean of the nearest sensors, which needs no wavenumber.
void fill_with_means(const Box& box, WaveFrame& frame);

// Moves the filled values to those with the least squared residual of the equation at the `inner` nodes.
void fill_with_wave(const Box& box, const Flags& inner, const Values& squared_wavenumber, WaveFrame& frame);

}  // namespace sdpinn::analysis
