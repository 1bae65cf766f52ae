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
  anisotropy,
  gains,
  timing,
  misplacement,
  faulty_sensors,
  spikes,
  hum,
  second_mode,
  source
};

struct Departures {
  std::vector<Departure> all;
  bool are_plain = false;  // at least one is too clear to be an error of the spectral fit itself
};

Departures departures_in(const SpectralReport& report);

}  // namespace sdpinn
