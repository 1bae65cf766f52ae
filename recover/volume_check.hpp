// Whether a volume can be fitted as asked, and on this machine.
#pragma once

#include "sdpinn/equation.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// Throws InputError.
void check_volume(const Observation& observation, const RecoverOptions& options, const Equation& equation);

}  // namespace sdpinn
