// The shared hyperparameters: the variances and priors that a first tile has learnt. They suit most tiles of
// a large scan too, and a tile that is warm-started from them needs one Hessian in place of three. On a scan
// of 96 x 96 nodes that halves the time.
#pragma once

#include "recover/spectral/solver/state.hpp"
#include "recover/spectral/unknowns/smoothness.hpp"

namespace sdpinn::spectral {

struct Hyperparameters {
  UsualErrors errors;
  std::vector<Smoothness::ByOrder> roughness;  // of each map, for its knots
  int knot_spacing = 1;                        // that the main map needs

  // Whether a tile's noise and model error are so near these that no further mode can be hiding in them.
  bool leave_no_mode_to_find(const TileProblem& problem, const State& state) const;
  // Whether these suit a tile. At an edge or a source they do not, and keeping them would distort the maps.
  bool hold_in(const State& state) const;
};

Hyperparameters hyperparameters_of(const TileProblem& problem, const State& state,
                                   const std::vector<Smoothness>& smoothness, const Covariance& covariance);

// Those with the least model error, since a first tile may hold a source or a defect.
Hyperparameters plainest_of(const std::vector<Hyperparameters>& all);

// The start of a warm-started tile. The prior mean, if there is one, replaces the main map in `medium`.
State state_from(const Hyperparameters& hyperparameters, const TileProblem& problem, Reals medium,
                 const std::optional<PriorMean>& prior_mean);

}  // namespace sdpinn::spectral
