// Keeps a team's processes in step.
#pragma once

#include "recover/numerics/communicator.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// Runs `work` on every process of the team, and lets none go on before all have succeeded. If one throws
// NoFit, all do.
void together(const Team& team, const std::function<void()>& work);

// The team, which must outlive it, as the fits' sums take it.
Communicator communicator_of(const Team& team);

// The leader's value, which must be small and not negative.
int leaders_number(const Team& team, int own);

}  // namespace sdpinn
