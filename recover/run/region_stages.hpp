// The networks and the waveform fit on a whole scan: in one piece, or in tiles.
#pragma once

#include "recover/run/job.hpp"
#include "recover/run/record.hpp"
#include "recover/run/region.hpp"

namespace sdpinn {

// The paper's network if the job names it, else the separable one. `is_brief` if its maps will not count.
std::pair<Estimate, RegionsReport> run_network(const Job& job, const Record& record, bool is_brief);

// What the spectral fit hands on.
struct HeadStart {
  const Recovery& spectral;  // empty if it has not run
  bool is_start = false;     // its maps and field take a network's place
};

// The waveform fit of the tile with most signal, which chooses the stencil and the priors for all tiles.
struct TrialTile {
  int index = 0;
  FittedRegion region;
};

// Every process fits the trial tile, and so does a resumed run.
std::pair<TrialTile, RegionsReport> run_trial(const Job& job, const Record& record, const HeadStart& start);

// A scan of several tiles needs a trial.
std::pair<Estimate, RegionsReport> run_waveform(const Job& job, const Record& record, const HeadStart& start,
                                                std::optional<TrialTile> trial);

// The ratio of the two maps' medians. A location without a value counts as infinitely uncertain.
double sigma_ratio(Map sigma, Map rival);

}  // namespace sdpinn
