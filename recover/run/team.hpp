// Keeps a team's processes in step.
#pragma once

#include "sdpinn/recover.hpp"

namespace sdpinn {

// Runs `work` on every process of the team, and lets none go on before all have succeeded. If one throws
// NoFit, all do.
void together(const Team& team, const std::function<void()>& work);

// The leader's value, which must be small and not negative.
int leaders_number(const Team& team, int own);

}  // namespace sdpinn
