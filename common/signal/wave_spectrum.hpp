// The f-k spectrum: an observation's amplitude against frequency and |k|, as the maximum over directions.
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

struct WaveSpectrum {
  std::vector<double> frequencies;  // ascending, in cycles per unit of time
  double wavenumber_step = 1;       // in cycles per unit of length
  int wavenumbers = 0;
  std::vector<double> amplitude;  // [frequencies, wavenumbers]; the largest at each frequency is 1
};

// It covers the signal's band in the first recording or, for complex data, the frames' frequencies. Scattered
// sensors are moved to the nearest node of a finer grid.
WaveSpectrum wave_spectrum(const Observation& observation);

}  // namespace sdpinn
