// What a pilot has learnt beside the physics. In most tiles of a large scan it holds too, and a tile that
// starts from it needs one Hessian in place of three.
#pragma once

#include "recover/spectral/solver/state.hpp"
#include "recover/spectral/unknowns/smoothness.hpp"

namespace sdpinn::spectral {

struct Hyperparameters {
  UsualErrors errors;
  std::vector<Smoothness::ByOrder> roughness;  // of each map, for its knots
  int knot_spacing = 1;                        // that the main map needs

  // These compare a tile's state with them.
  bool leave_no_mode_to_find(const TileProblem& problem, const State& state) const;
  // At an edge or a source they do not hold, and a fit that kept to them would bend the maps to suit.
  bool hold_in(const State& state) const;
};

Hyperparameters hyperparameters_of(const TileProblem& problem, const State& state,
                                   const std::vector<Smoothness>& smoothness, const Covariance& covariance);

// A pilot may hold a source or a defect, so these are the ones with the least model error.
Hyperparameters plainest_of(const std::vector<Hyperparameters>& all);

// With the leash's map, if there is one, in place of the main map in `medium`.
State state_from(const Hyperparameters& hyperparameters, const TileProblem& problem, Reals medium,
                 const std::optional<PriorMean>& prior_mean);

}  // namespace sdpinn::spectral
