// Whether a volume's slices lie where its header says. A wrong place bends the wave as a lesion would.
#pragma once

#include "recover/slices/wave_bands.hpp"
#include "recover/volume/report.hpp"

namespace sdpinn::volume {

// Soft tissue has no divergence, so the change along z that the other two components call for measures the
// distance between the slices. The frames must have three components, in the order of the axes.
std::optional<VolumeReport::Misplaced> misplaced_slices(const WaveBands& bands);

// Whether the slices follow each other more smoothly if the file's first half is taken for every second one.
bool are_interleaved(const WaveBands& bands);

}  // namespace sdpinn::volume
