// The several starts of the fit with an open boundary, which has local minima, and the comparison of their
// outcomes.
#pragma once

#include "recover/spectral/open/matched_field.hpp"
#include "recover/spectral/open/problem.hpp"
#include "recover/spectral/scan.hpp"

namespace sdpinn {

struct OpenStart {
  spectral::MatchedWave wave;
  bool is_without_ring = false;  // the ring of sources round the region is held weak at first
};

// With few frequencies the result depends on the start, and a fit is cheap, so there are more starts. With
// two tones the likeliest outcome is 2% off, and that of the first start alone up to 17%.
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

// Whether the other starts can be skipped. No map with a wrong speed fits a broad band down to its noise,
// unless the fit has so many unknowns that it would follow most readings anyway.
bool rules_out_rivals(const OpenOutcome& outcome);

// At each node, the factor on the best map's sigma that makes two sigma reach the second best map. `outcomes`
// has the likeliest first. With a broad band the second map counts only if it is about as likely. With a
// narrow band it always counts, as a sample of the maps that no start has led to.
Eigen::ArrayXd widening_by_rival(std::vector<OpenOutcome>& outcomes, bool is_broadband);

}  // namespace sdpinn
