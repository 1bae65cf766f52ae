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
  // If true, the ring of sources is held weak at first, so the maps and point sources must explain the data.
  bool starts_without_ring = false;
  bool needs_evidence = false;
};

struct OpenSolution {
  OpenState state;
  OpenPriors priors;
  std::vector<Readings> readings = {};
  Covariance covariance = {};
  double unabsorbed = 1;  // the share of the readings' degrees of freedom that the maps and flaws leave
  bool has_settled = false;
  double evidence = 0;  // its logarithm, if it was asked for
};

// The problem must outlive the solution. Throws NoFit if the fit diverges.
OpenSolution fit_open(const OpenProblem& problem, const OpenOptions& options);

}  // namespace sdpinn::spectral
