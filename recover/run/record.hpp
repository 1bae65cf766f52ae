// The input of the networks and the waveform fit: a job's first recording, condensed and cut into tiles.
#pragma once

#include "common/signal/condense.hpp"
#include "recover/numerics/tiles.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

struct Record : Condensed {
  std::vector<Tile> tiles;  // of about two wavelengths; a small scan is one
};

Record record_of(const Observation& observation, const RecoverOptions& options);

// The index of the tile with most signal.
int loudest_tile(const Record& record);

}  // namespace sdpinn
