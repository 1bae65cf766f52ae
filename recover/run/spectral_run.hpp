// The spectral fit on a whole scan: its pilots on every process, and then the other tiles shared among them.
#pragma once

#include "recover/run/job.hpp"
#include "recover/spectral/findings.hpp"

namespace sdpinn {

spectral::Outcome run_spectral(const Job& job);

}  // namespace sdpinn
