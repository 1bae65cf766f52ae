// What the waveform fit of one region chose and found.
#pragma once

#include "recover/waveform/map_prior.hpp"
#include "recover/waveform/wave_solver.hpp"

namespace sdpinn {

// In the recording's units.
struct MapReport {
  PriorKind prior = PriorKind::smooth;
  double prior_scale = 0;
  int rank = 0;
  bool has_sharp_edges = false;
  double open_sigma = 0;  // a location with a larger sigma counts as undetermined
  double open_share = 0;  // the share of such locations
};

struct WaveformReport {
  Scheme scheme;
  std::vector<MapReport> maps;  // by term
  bool has_converged = false;   // else its last fit ran out of iterations
  bool keeps_start = false;     // the start predicted the left-out sensors better, and its maps are returned

  // On a line this stencil has three points. It is chosen only if it fits clearly better than an accurate
  // one, as it does on data that were simulated with it.
  bool has_five_point_stencil() const { return scheme.order == 2; }
};

}  // namespace sdpinn
