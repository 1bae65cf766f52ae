// The zero-phase band-pass filter that --band applies to each trace.
#pragma once

#include <vector>

#include "sdpinn/data.hpp"

namespace sdpinn {

// The gain is 1 from band.low to band.high, and falls to 0 outside along half a cosine. These flanks depend
// on the band alone, so that Observation::band describes the filter completely.
double band_gain(const Band& band, double frequency);

// The share of white noise's variance that the filter keeps, at the sampling interval `dt`.
double band_noise_gain(const Band& band, double dt);

// The envelope of the filter's impulse response at the lags 0 to frames - 1, relative to its peak.
std::vector<double> band_envelope(const Band& band, double dt, int frames);

// Filters each trace, less its mean, and sets `band` and `noise_sd`. Missing samples stay missing.
void band_pass(Observation& observation, const Band& band);
// Filters as band_pass does, but leaves `band` and `noise_sd` unchanged.
void filter_traces(Observation& observation, const Band& band);

}  // namespace sdpinn
