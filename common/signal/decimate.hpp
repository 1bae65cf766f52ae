// Decimation in time, with a short zero-phase low-pass. The same filter acts on every trace and never reaches
// past the record's ends, so a linear equation with time-independent coefficients still holds.
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

constexpr int decimation_reach = 4;           // the filter's half-length, in new frames
constexpr double decimation_passband = 0.25;  // the flat, alias-free band, in cycles per new frame

// Frame k of the result is frame (decimation_reach + k) * step. Gaps of up to `step` samples are bridged.
// `noise_variance` is the observation's, from which the result's noise_sd follows.
Observation decimate(const Observation& observation, int step, double noise_variance);

}  // namespace sdpinn
