// Keeps a team's processes in step.
#pragma once

#include "recover/numerics/communicator.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// Runs `work` on every process of the team, and lets none go on before all have succeeded. If one throws
// NoFit, all do.
void together(const Team& team, const std::function<void()>& work);

// The team as a Communicator, through which the fits share their sums. The team must outlive it.
Communicator communicator_of(const Team& team);

// Gives every process the value `own` of rank 0, which must be small and not negative.
int leaders_number(const Team& team, int own);

}  // namespace sdpinn
