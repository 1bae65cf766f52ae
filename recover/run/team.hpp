// Work on tiles, shared among a team's processes and each one's threads.
#pragma once

#include <string>
#include <vector>

#include "sdpinn/recover.hpp"

namespace sdpinn {

// Runs `work` on every process of the team, and lets none go on before all have succeeded.
void together(const Team& team, const std::function<void()>& work);

// The leader's value, which must be small and not negative.
int leaders_number(const Team& team, int own);

// `go_on` is for the work to call now and then; it returns false once the user has asked to stop.
using TileWork = std::function<void(int tile, const std::function<bool()>& go_on)>;

// Each process takes its share of `count` tiles, but for those that `is_done`. The user sees them finish.
void share_tiles(const RunControl& control, const std::string& stage, int count,
                 const std::function<bool(int)>& is_done, const TileWork& work);

}  // namespace sdpinn
