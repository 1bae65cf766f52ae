// Whether a volume can be fitted as asked, and on this machine.
#pragma once

#include "sdpinn/equation.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// Both throw InputError. check_memory_for accepts any line or plane.
void check_memory_for(const Grid& grid, std::size_t frequencies);
void check_volume(const Observation& observation, const RecoverOptions& options, const Equation& equation);

}  // namespace sdpinn
