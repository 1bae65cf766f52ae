// All of sdpinn-pipeline: plan the cells, run those that are missing, and report.
#pragma once

namespace sdpinn::pipeline {

// Returns the exit status. It is 1, after the report is written, if a selected cell has failed.
int run_from_arguments(int argc, const char* const* argv);

}  // namespace sdpinn::pipeline
