// Sharpens steps in a plate's thickness after the fit. No scalar equation holds at a step: the bending wave
// has a near field there, and the corner of the thick side bears no load. So the fitted map has a ramp that
// reaches into the thick side, with ringing beside it. On a plate with several defects, mending that
// takes the error from 0.15 to 0.11 mm.
#pragma once

#include "recover/spectral/report.hpp"

namespace sdpinn {

struct BendingWave {
  double reach = 1;      // 1 / k
  double thickness = 0;  // k h, with h the plate's thickness
};

// Empty unless the speed rises with the frequency as a bending wave's does.
std::optional<BendingWave> bending_wave_in(const SpectralReport& report, const Grid& grid);

// Turns a ramp in c2 into a step, if it is as steep as the wave can resolve and the equation's residual,
// `slack`, is large beside it. At an edge that is really soft the residual stays small. Two fits ring in
// different ways, so near a step c2 is first averaged with the `other` fit's map, unless that is empty.
// `sigma` widens by half of each change.
void mend_steps(const Grid& grid, BendingWave wave, const Map& slack, const Map& other, Map& c2, Map& sigma);

}  // namespace sdpinn
