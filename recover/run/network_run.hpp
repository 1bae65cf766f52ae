// A network, and perhaps the waveform fit after it, on a whole scan: in one piece, or in tiles.
#pragma once

#include "common/signal/condense.hpp"
#include "recover/run/job.hpp"
#include "recover/run/tiles.hpp"

namespace sdpinn {

// What the networks see of the job's first recording.
Condensed record_of(const Job& job);

// What the spectral fit hands on to a scan's tiles.
struct HeadStart {
  Maps maps;
  // Judges the waveform fit of the tile that goes first.
  std::function<bool(const Tile&, const Recovery&)> is_promising;
};

// `options` replaces the job's. If the first tile is not promising, all get the network alone.
Recovery run_network(const Job& job, const Condensed& record, const RecoverOptions& options,
                     const HeadStart& start = {});

}  // namespace sdpinn
