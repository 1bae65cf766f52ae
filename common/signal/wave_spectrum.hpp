// The f-k spectrum: an observation's power over frequency and the length of the wavenumber, in any direction.
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

struct WaveSpectrum {
  std::vector<double> frequencies;  // ascending, in cycles
  double wavenumber_step = 1;       // in cycles per unit of length
  int wavenumbers = 0;
  std::vector<double> amplitude;  // [frequencies, wavenumbers]; the largest at each frequency is 1
};

// Over the signal's band in the first recording, or else of the phasors. Scattered sensors count at the
// nearest node of a fine grid.
WaveSpectrum wave_spectrum(const Observation& observation);

}  // namespace sdpinn
