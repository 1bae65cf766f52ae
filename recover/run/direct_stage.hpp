// The wavenumber analysis and the direct fit of a whole scan. On a plane they take seconds, so each process
// runs them and nothing is kept. A volume's frames are shared among the processes, and its steps go into the
// checkpoint.
#pragma once

#include "recover/direct/report.hpp"
#include "recover/run/job.hpp"
#include "recover/slices/guide.hpp"

namespace sdpinn {

// The result has no findings, verdict or warnings yet.
std::pair<Recovery, DirectReport> run_direct(const Job& job);

// The direct fit must have found a wave.
Guide guide_from(const Recovery& direct, const DirectReport& report);

}  // namespace sdpinn
