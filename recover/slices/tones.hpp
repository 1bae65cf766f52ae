// A record of a few steady tones, taken apart exactly. In a short record a Fourier transform would mix them.
#pragma once

#include "recover/slices/slice.hpp"

namespace sdpinn {

// A slice for each tone, in the recording's units and with its noise. Empty unless the tones leave next to
// nothing but the white noise. Their complex frequencies come from ESPRIT (Roy and Kailath, 1989). Each trace
// is whole or wholly missing.
std::vector<FrequencySlice> steady_tones(const Observation& record, double noise_variance);

}  // namespace sdpinn
