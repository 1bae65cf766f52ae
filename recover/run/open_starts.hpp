// From where the fit with an open boundary starts, and what its several outcomes say of each other.
#pragma once

#include "recover/spectral/open/matched_field.hpp"
#include "recover/spectral/open/problem.hpp"
#include "recover/spectral/scan.hpp"

namespace sdpinn {

struct OpenStart {
  spectral::MatchedWave wave;
  bool is_without_ring = false;
};

// With few frequencies the result depends on the start, and a fit is cheap. Under two tones the likeliest is
// 2% off, and the first alone up to 17%.
std::vector<OpenStart> starts_from(const std::vector<spectral::MatchedWave>& waves, bool is_broadband,
                                   double dominant);

struct OpenOutcome {
  OpenStart start;
  spectral::Scan scan;
  spectral::Summary summary;
  std::vector<spectral::PointSource> sources;
  double absorbed_share = 0, evidence = 0;

  Eigen::ArrayXd log_main() const {
    return summary.layers.col(spectral::layer::of_map(scan.model.main)).array() +
           std::log(scan.model.maps[scan.model.main].unit);
  }
  auto main_sigma() { return summary.layers.col(spectral::layer::of_sigma(scan.model.main)).array(); }
};

// No map with a wrong speed follows a broad band down to its noise, if most readings are left to check it.
bool rules_out_rivals(const OpenOutcome& outcome);

// The outcomes come the likeliest first. At each node, this is the factor on the best map's sigma under which
// two sigma reach the next best map. With a broad band that one counts only if it is about as likely.
// Otherwise it stands for the maps that no start has led to.
Eigen::ArrayXd widening_by_rival(std::vector<OpenOutcome>& outcomes, bool is_broadband);

}  // namespace sdpinn
