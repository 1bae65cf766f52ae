// An observation's mean power spectrum, its noise floor, and the frequencies that hold its signal.
#pragma once

#include <vector>

#include "sdpinn/data.hpp"

namespace sdpinn {

// The mean over measured traces of the Hann-windowed power, each trace less its mean.
struct Spectrum {
  double resolution = 0;      // bin k lies at k * resolution cycles per unit of time
  std::vector<double> power;  // nt / 2 + 1 bins; white noise of variance v gives v in each
  std::size_t traces = 0;     // how many were averaged
};

// Missing samples are interpolated, so that they do not pass for noise.
Spectrum mean_spectrum(const Observation& observation);

// Frequencies are in cycles per unit of time, and positive.
struct SpectrumSummary {
  double noise_variance = 0;   // the white floor; Observation::noise_sd squared where that is set
  double signal_variance = 0;  // of the samples about each trace's mean, less the noise; never negative
  double rms_frequency = 0;    // of the power above the floor
  double dominant_frequency = 0;
  Band band;                // holds all but a ten-thousandth of the power above the floor, at either end
  bool has_signal = false;  // if nothing stands above the floor, the frequencies describe the noise
};

SpectrumSummary summarise_spectrum(const Observation& observation);

}  // namespace sdpinn
