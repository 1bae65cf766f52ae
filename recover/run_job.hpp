// recover() in its two halves, for a caller that keeps the checkpoint until the result is safe.
#pragma once

#include "recover/run/job.hpp"

namespace sdpinn {

// Throws InputError for bad options or data.
void check_job(const Observation& observation, const RecoverOptions& options);

struct FinishedJob {
  Recovery result;
  std::string times;  // how long each phase took, in words
};

FinishedJob run_job(const Job& job);

}  // namespace sdpinn
