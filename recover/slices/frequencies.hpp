// Which frequencies of a record are worth fitting.
#pragma once

#include "recover/slices/lattice.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

// The frequencies that count lie within about this logarithm of one that is asked for.
constexpr double wanted_reach = 0.42;

// As a wavenumber analysis has found them, in cycles.
struct WaveFrequencies {
  std::vector<Band> purest;
  double highest = INFINITY;  // above which the wave would alias
};

struct BinChoice {
  int most = 1;
  bool oscillates = true;        // short waves then say more than long ones
  bool has_even_steps = true;    // between the sensors, at which waves may alias
  std::optional<double> wanted;  // a frequency in cycles, round which to choose
  WaveFrequencies known = {};
};

// At most `most` bins of the spectrum of the record's tapered changes, in ascending order: those where
// neighbouring sensors share the most. Each trace is whole or wholly missing.
std::vector<int> choose_bins(const Observation& record, const Reals& taper, const BinChoice& choice);

// Whether the record is a tone of exactly its own length, but for noise.
bool repeats_once(const Observation& record);

}  // namespace sdpinn
