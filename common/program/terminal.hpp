// What the programs show while they work and when they are done.
#pragma once

#include "sdpinn/data.hpp"

namespace sdpinn {

// On standard output: each map's range and median (and the speed's), the features, RMSE where there is a
// truth, the findings, the verdict and the warnings.
void print_summary(const Recovery& recovery, const Dataset& dataset, double seconds);
// The same without the method and its time.
void print_result(const Recovery& recovery, const Dataset& dataset = {});

// A progress bar on standard error with the losses and the time left; plain lines when that is no terminal.
// It returns false once SIGINT or SIGTERM has come.
ProgressCallback terminal_progress();

}  // namespace sdpinn
