// A scanner takes a volume slice by slice. So each slice's wave may be late by a phase of its own, in all
// components or in each apart, and have a constant of its own added. Both are fitted by least squares, so
// that the slices together obey the wave equation and, if they have three components, have no divergence.
#pragma once

#include "recover/slices/wave_bands.hpp"

namespace sdpinn::volume {

// The RMS of each kind: in radians, and as a share of the field. 0: none was found.
struct SliceJumps {
  double phases = 0, offsets = 0;
};

// The slices lie across z. The frame is of a steady wave, with one component or three.
SliceJumps remove_slice_jumps(const Box& box, const Flags& object, WaveFrame& frame);

}  // namespace sdpinn::volume
