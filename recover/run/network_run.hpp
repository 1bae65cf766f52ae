// A network, and perhaps the waveform fit after it, on a whole scan: in one piece, or in tiles.
#pragma once

#include "common/signal/condense.hpp"
#include "recover/run/job.hpp"

namespace sdpinn {

// What the networks see of the job's first recording.
Condensed record_of(const Job& job);

// `options` replaces the job's.
Recovery run_network(const Job& job, const Condensed& record, const RecoverOptions& options);

}  // namespace sdpinn
