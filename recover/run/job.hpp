// One call of recover(), once it has been checked.
#pragma once

#include "recover/run/checkpoint.hpp"
#include "sdpinn/equation.hpp"

namespace sdpinn {

struct Job {
  const Observation& observation;
  const RecoverOptions& options;
  const RunControl& control;
  const Checkpoint& checkpoint;
  Equation equation = load_equation(options.equation);
};

// Throws InputError for bad options or data.
void check_job(const Observation& observation, const RecoverOptions& options);

// recover() without its checks, for a caller that keeps the checkpoint until the result is safe.
Recovery run_job(const Job& job);

}  // namespace sdpinn
