// How the data depart from the plain equation and from perfect sensors, by more than the waveform fit, whose
// equation is exact, could tolerate.
#pragma once

#include <vector>

#include "recover/spectral/report.hpp"

namespace sdpinn {

enum class Departure {
  dispersion,
  damping,
  divergence_form,
  gains,
  timing,
  misplacement,
  spikes,
  hum,
  second_mode,
  source
};

// Only those that are too clear to be errors of the spectral fit itself.
std::vector<Departure> departures_in(const SpectralReport& report);

}  // namespace sdpinn
