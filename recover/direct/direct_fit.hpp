// The direct fit: Gauss-Newton steps from the wavenumber analysis's map, over the whole scan at once, with no
// matrix.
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
  Values given_map, given_loss;     // as the unknowns are; NaN where not known
  std::function<void(int round, int rounds)> on_round;
  StepSource steps = {};  // empty: each is solved
  bool has_current = false;
};

using Stop = DirectReport::Stop;

struct Fit {
  analysis::BoxLaw law;
  Values map, loss, map_sigma, loss_sigma;
  Values normalised_residual, support;
  float divergence = 0;
  double loss_power = 0;
  float stretch = 0, shear = 0;
  int frames = 0;
  Stop stop = Stop::settled;
  std::optional<CurrentEstimate> current = {};  // its change of the map is that from still water
};

Fit fit(const analysis::WavenumberAnalysis& analysis, Misfit& misfit, const FitOptions& options);

}  // namespace sdpinn::direct
