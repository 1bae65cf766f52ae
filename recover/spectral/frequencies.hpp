// Which frequencies of a record are worth fitting.
#pragma once

#include "recover/spectral/lattice.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn::spectral {

// At most `most` bins of the spectrum of the record's tapered changes, in ascending order: those where
// neighbouring sensors share the most. Each trace is whole or wholly missing.
std::vector<int> choose_bins(const Observation& record, const Reals& taper, bool oscillates, int most);

// Whether the record is a tone of exactly its own length, but for noise.
bool repeats_once(const Observation& record);

}  // namespace sdpinn::spectral
