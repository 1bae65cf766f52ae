// The direct fit is equation-error inversion: the measured frames d_j take the place of the field, and
//   sum_j |W_j (∇² + k_j²(m)) d_j|² + priors(m)
// is minimised over the medium m, where W_j whitens the residual. Matrix-free Gauss-Newton steps start from
// the wavenumber analysis's map, and cover the whole scan at once.
#pragma once

#include <functional>
#include <optional>

#include "recover/direct/misfit.hpp"
#include "recover/direct/report.hpp"
#include "recover/wavenumber_analysis/analysis.hpp"

namespace sdpinn::direct {

// Gives a round's step. It may call `solve`, or know the step from a run that was stopped.
using StepSource = std::function<Unknowns(int round, const std::function<Unknowns()>& solve)>;

struct FitOptions {
  bool has_loss = true, is_anisotropic = false;
  std::optional<float> divergence;  // empty: it is learnt
  Values given_map, given_loss;     // in the units of the unknowns; NaN where not known
  std::function<void(int round, int rounds)> on_round;
  StepSource steps = {};  // empty: every step is solved for
  bool has_current = false;
};

struct Fit {
  analysis::BoxLaw law;
  Values map, loss, map_sigma, loss_sigma;
  Values normalised_residual, support;
  float divergence = 0;
  double loss_power = 0;
  float stretch = 0, shear = 0;
  int frames = 0;
  bool has_settled = true;
  std::optional<CurrentEstimate> current = {};  // its map_change is the total since still water
};

Fit fit(const analysis::WavenumberAnalysis& analysis, Misfit& misfit, const FitOptions& options);

}  // namespace sdpinn::direct
