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
  bool departs_from_equation = false;
  // What speaks against the waveform fit of the tile that goes first; empty if nothing does.
  std::function<std::string(const Tile&, const Recovery&)> objection_to;
};

inline constexpr const char* objection_key = "objection";

// `options` replaces the job's. After an objection all tiles get the network alone, and the findings hold it.
Recovery run_network(const Job& job, const Condensed& record, const RecoverOptions& options,
                     const HeadStart& start = {});

}  // namespace sdpinn
