// What the methods that work in time see of a job: its first recording, condensed, in tiles.
#pragma once

#include "common/signal/condense.hpp"
#include "recover/numerics/tiles.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

struct Record : Condensed {
  std::vector<Tile> tiles;  // of about two wavelengths; a small scan is one
};

Record record_of(const Observation& observation, const RecoverOptions& options);

// The one with most signal.
int loudest_tile(const Record& record);

}  // namespace sdpinn
