// How far one map is from its truth.
#pragma once

#include <cmath>

#include "sdpinn/data.hpp"

namespace sdpinn::pipeline {

// Of one map. All but the counts are over the scored locations, and NaN where they do not apply.
struct Measures {
  double rmse = NAN;
  double relative_rmse = NAN;  // the RMS of the error over the truth
  double truth_sd = NAN;       // of the whole true map, unless that is constant
  double share_of_sd = NAN;    // RMSE over truth_sd
  double interior_rmse = NAN;  // without the rim, where some methods give no value
  double within_2_sigma = NAN;
  double sigma_over_rmse = NAN;  // the median sigma
  double scored = 0, not_given = 0;
  double interior_missing = NAN;  // locations off the rim that have neither a given value nor an estimate
  // Of c2 alone, as shares of the speed. A defect is where the speed is a tenth from the map's median.
  double speed_error = NAN;   // its RMS
  double defect_error = NAN;  // the same over the true defect
  double false_alarms = NAN;  // the share of the sound locations that the estimate shows as a defect
  bool rim_left_out = false;  // the rim, and nothing else
  double mae = NAN;
  double ssim = NAN;            // Wang's structural similarity, in windows of 7 nodes a side
  double inner_rmse = NAN;      // four nodes in from the rim
  double rmse_off_edges = NAN;  // over two nodes from any jump in the truth
  double crps =
      NAN;  // the continuous ranked probability score of the map with its sigma; without one, the MAE
};

Measures measure(const std::string& coefficient, const Recovery& recovery, const Dataset& dataset);

// Of a bound, whose sigma is the least RMS error: those measures that are an RMS.
Measures measure_bound(const std::string& coefficient, const Recovery& bound, const Dataset& dataset);

}  // namespace sdpinn::pipeline
