// A short summary of the weights and the medium that a tile's Hessian depends on. The Hessian takes most of a
// round's time, so it is reused for as long as this summary stays much the same. On a scan of 96 x 96 nodes
// that saves a third of the time.
#pragma once

#include "recover/spectral/solver/state.hpp"

namespace sdpinn::spectral {

class Weighting {
 public:
  Weighting(const TileProblem& problem, const State& state, const Fields& fields);

  // About the logarithm of the factor by which the two Hessians differ.
  double distance_to(const Weighting& other) const;

 private:
  Reals of_long_scales_;  // the logarithm of each row's weight, for changes as wide as the tile
  Reals noise_;           // by slice, as a logarithm
  Reals main_map_;
  FlawVariances flaws_;
  double divergence_, wavenumber_times_radius_;
  std::size_t modes_;
};

}  // namespace sdpinn::spectral
