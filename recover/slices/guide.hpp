// What the wavenumber analysis and the direct fit hand on to a later fit, in the recording's units.
#pragma once

#include "common/medium/identify.hpp"
#include "recover/slices/clutter.hpp"

namespace sdpinn {

struct Guide {
  std::vector<Band> bands;           // those in which the wave dominates
  std::vector<std::size_t> foreign;  // the locations that hold something else, such as air
  std::vector<Clutter> clutter;      // the kinds whose removal lowered the normalised residual
  DispersionCurve curve;
  double frequency = 0;  // at which the map holds, in cycles
  Map c2, sigma;
  std::optional<laws::FoundMedium> medium = {};  // under its law, c2 is that law's map
  double usual_loss = 0;                         // alpha / omega

  // log(c2 at another frequency / c2 at the map's frequency).
  double shift_to(double other) const;
};

// The logarithm of the speed, which keeps its last value beyond the curve's ends. One point gives 0.
double log_speed_at(const DispersionCurve& curve, double frequency);

}  // namespace sdpinn
