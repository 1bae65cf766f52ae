// What the programs show while they work.
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

// A progress bar on standard error with the losses and the time left; plain lines when that is no terminal.
// It returns false once SIGINT or SIGTERM has come.
ProgressCallback terminal_progress();

}  // namespace sdpinn
