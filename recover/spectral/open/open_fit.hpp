// The spectral fit with an open boundary, by Gauss-Newton steps. The frequencies come in from the lowest, so
// that no cycle is skipped.
#pragma once

#include "recover/spectral/open/priors.hpp"

namespace sdpinn::spectral {

struct OpenOptions {
  bool is_anisotropic = false;
  double level = 0;  // of the main map, at the start
  std::vector<PointSource> known;
  Communicator communicator;
  std::function<void(int done, int total)> report;  // it may throw
  // The ring is then held weak at first, so that the maps and the point sources have to explain the data.
  bool starts_without_ring = false;
  bool needs_evidence = false;
};

struct OpenSolution {
  OpenState state;
  OpenPriors priors;
  std::vector<Readings> readings = {};
  Covariance covariance = {};
  double unabsorbed = 1;  // the share of the readings' freedom that the maps and the flaws leave
  bool has_settled = false;
  double evidence = 0;  // its logarithm, if it was asked for
};

// The problem must outlive the solution. Throws NoFit if the fit diverges.
OpenSolution fit_open(const OpenProblem& problem, const OpenOptions& options);

}  // namespace sdpinn::spectral
