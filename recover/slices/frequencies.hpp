// Which frequencies of a record are worth fitting.
#pragma once

#include "recover/slices/lattice.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

// If a frequency is asked for, the fitted ones lie within about this distance of it in log f.
constexpr double wanted_reach = 0.42;

// The bands in which the wavenumber analysis has found the most coherent wave, in cycles.
struct WaveFrequencies {
  std::vector<Band> most_coherent;
  double highest = INFINITY;  // above which the wave would alias
};

struct BinChoice {
  int most = 1;
  bool oscillates = true;        // for waves, the short ones are the more informative
  bool has_even_steps = true;    // the sensors are evenly spaced, so waves may alias
  std::optional<double> wanted;  // a frequency in cycles, round which to choose
  WaveFrequencies known = {};
};

// At most `most` bins of the spectrum of the record's tapered changes, in ascending order: those where
// neighbouring sensors share the most. Each trace is whole or wholly missing.
std::vector<int> choose_bins(const Observation& record, const Reals& taper, const BinChoice& choice);

// Whether the record is a tone of exactly its own length, but for noise.
bool repeats_once(const Observation& record);

}  // namespace sdpinn
