// Soft tissue keeps its volume, so its displacement has no divergence. That tells which component is along
// which axis, and with which sign.
#pragma once

#include "recover/slices/wave_bands.hpp"
#include "recover/volume/report.hpp"

namespace sdpinn::volume {

struct ComponentCheck {
  VolumeReport::Components best;  // as they came, unless another arrangement is clearly better
  double divergence = 0;          // under that arrangement, as in VolumeReport
};

// The derivative along one axis, under Simpson's weights along the other two. A sum of three is a divergence
// of the fourth order.
Amplitudes slope_for_divergence(const Box& box, const Amplitudes& u, int axis);

ComponentCheck check_components(const WaveBands& bands);
void rearrange(const VolumeReport::Components& components, WaveBands& bands);

}  // namespace sdpinn::volume
