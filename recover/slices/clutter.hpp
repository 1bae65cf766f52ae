// Clutter is a transient that hides the wave, such as a boat or a glint. It is found and replaced with an
// autoregressive model of the typical trace. The wave's own peaks may look the same, so the wavenumber
// analysis decides whether a record is better without it.
#pragma once

#include <vector>

#include "sdpinn/data.hpp"

namespace sdpinn {

// Loud clutter far exceeds the typical trace's peak. Sudden clutter is not predicted by the rest of its
// trace.
enum class Clutter { loud, sudden };

// A quick test on a sample of each recording's traces.
bool seems_to_have(Clutter kind, const Observation& observation);

// Replaces the clutter by what the rest of each trace predicts. Returns how many traces had any.
std::size_t remove_clutter(Clutter kind, Observation& record);

}  // namespace sdpinn
