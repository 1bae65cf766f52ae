// The zero-phase band-pass behind --band.
#pragma once

#include <vector>

#include "sdpinn/data.hpp"

namespace sdpinn {

// The gain is 1 from band.low to band.high, and falls to 0 outside along half a cosine. The flanks depend on
// the band alone, so that Observation::band says all about the filter.
double band_gain(const Band& band, double frequency);

// The share of white noise's variance that the filter keeps, at the sampling interval `dt`.
double band_noise_gain(const Band& band, double dt);

// The envelope of the filter's impulse response at the lags 0 to frames - 1, relative to its peak.
std::vector<double> band_envelope(const Band& band, double dt, int frames);

// Filters each trace, less its mean, and sets `band` and `noise_sd`. Missing samples stay missing.
void band_pass(Observation& observation, const Band& band);
// The same, but it leaves the band and the noise as they were.
void filter_traces(Observation& observation, const Band& band);

}  // namespace sdpinn
