// The program sdpinn-benchmark: list, make and score.
#pragma once

namespace sdpinn::pipeline {

// Returns the exit status.
int run_benchmark(int argc, const char* const* argv);

}  // namespace sdpinn::pipeline
