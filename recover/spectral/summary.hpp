// What is kept of a fit: values at the nodes, and a few figures. Tiles are stored and blended in this form.
#pragma once

#include "recover/spectral/solver/state.hpp"
#include "recover/spectral/unknowns/smoothness.hpp"

namespace sdpinn::spectral {

namespace layer {
enum : int {
  gain,
  delay,
  shift_x,
  shift_y,
  faulty,     // 0 or 1
  residual,   // the equation's RMS residual, as a share of its leading term
  looseness,  // the logarithm of the factor on the model error
  source,     // the wave's growth in a source, else 0
  maps,       // each map, and then its standard deviation
};
constexpr int of_map(int k) { return maps + 2 * k; }
constexpr int of_sigma(int k) { return maps + 2 * k + 1; }
}  // namespace layer

namespace figure {
enum : int {
  power,        // of the data, in the recording's units
  noise_share,  // of that power
  hum_share,
  mode_share,      // of all other modes
  mode_ratio,      // the speed of the strongest over that of the fitted wave
  modes,           // how many other modes there are
  level_variance,  // of the main map's mean
  given_miss,      // the RMS distance of the main map's given values from what the data say
  divergence,
  flaw_sds,                                           // one for each Flaw
  ran_out = flaw_sds + static_cast<int>(flaw_kinds),  // how many tiles had not settled by their last round
  count,
};
constexpr int sd_of(int flaw) { return flaw_sds + flaw; }
}  // namespace figure

struct Summary {
  Dense<double> layers;  // [nodes, layer]
  Reals figures;
  bool has_diverged = false;  // the layers and the figures are then empty
};

// Pools the tiles' figures into the whole scan's. `times_covered` is the mean number of tiles at a node.
Reals pooled_figures(const std::vector<Reals>& of_tiles, double times_covered);

// The true medium suits every band. So `step_of_half`, the step that half of the slices would take alone,
// measures an error that the posterior leaves out. It is added to the variance once for each half.
Summary summarise(const TileProblem& problem, const State& state, const Fields& fields,
                  const Covariance& covariance, const Reals& step_of_half);

}  // namespace sdpinn::spectral
