// Methods ranked by their error in the speed, over the same samples.
#pragma once

#include "common/figures/html.hpp"
#include "pipelines/measures.hpp"
#include "pipelines/statistics.hpp"

namespace sdpinn::pipeline {

// One method on one sample. Leaving out what is hard gains nothing: a node without a value counts as the
// map's median, and a sample without a map as a speed of zero.
struct Attempt {
  Measures speed;  // in shares of the true speed's median
  double alpha_rmse = NAN;
  double uniform_error = NAN;  // the relative RMS error of a map that is that median everywhere
  double cpu_seconds = NAN;
  Status status = Status::unknown;
  bool has_map = false;
};

// `recovery` may be empty. Its time is its finding "cpu_seconds".
Attempt score_attempt(const Recovery& recovery, const Dataset& dataset, bool is_bound = false);

struct Entrant {
  std::string name;
  std::map<std::uint64_t, Attempt> attempts;  // by seed
  bool is_bound = false;
};

// The best first, after any bound.
figures::TextTable leaderboard(std::vector<Entrant> entrants);

extern const char* const leaderboard_legend;

}  // namespace sdpinn::pipeline
