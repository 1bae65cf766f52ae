// What comes and goes in front of the wave, such as a boat or a glint. The wave's own peaks may look the
// same, so the wavenumber analysis decides whether a record is better without it.
#pragma once

#include <vector>

#include "sdpinn/data.hpp"

namespace sdpinn {

// It is far louder than the usual trace ever is, or it does not follow from the rest of its trace.
enum class Clutter { loud, sudden };

// By a quick look at some of the traces of each recording.
bool seems_to_have(Clutter kind, const Observation& observation);

// Puts in its place what the rest of each trace predicts. Returns how many traces had any.
std::size_t remove_clutter(Clutter kind, Observation& record);

}  // namespace sdpinn
