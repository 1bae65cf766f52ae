#include "recover/direct/direct_fit.hpp"

#include <algorithm>

#include "common/mask.hpp"
#include "recover/direct/rounds.hpp"

namespace sdpinn::direct {
namespace {

constexpr int most_rounds = 7;  // Gauss-Newton steps, before any that follow for features
// The fit's normalised residual counts as at least the wavenumber analysis's over this. A fit that gains more
// has fitted the noise, and would be preferred to a spectral fit with half its error.
constexpr float most_excused = 10;
constexpr float residual_without_tie = 0.02F;    // up to this normalised residual the fit's map stands alone
constexpr float residual_with_full_tie = 0.06F;  // from this one on, its coarse part is the analysis's
constexpr float tie_width = 4;         // the Gaussian width that defines the coarse part, in units of 1 / k
constexpr float doubted_drift = 0.5F;  // the least share of the coarse difference that enters sigma

// The prior smooths a small defect away. So it is cut along each feature's outline, where the map may jump.
// On a plate with holes this takes a tenth off the error.
void free_features(const FitOptions& options, Rounds& rounds) {
  constexpr int most_further_rounds = 4;
  const std::vector<Outline> outlines = rounds.outlines();
  if (outlines.empty()) return;
  rounds.free(outlines);
  for (int round = 0; round < most_further_rounds; ++round) {
    if (options.on_round) options.on_round(most_rounds - 1, most_rounds);
    rounds.step(most_rounds + round);
    if (rounds.have_settled(outlines)) return;
  }
}

// In a volume a strong inclusion passes for noise at first, and gets little weight. So its value keeps moving
// after most of the map has settled. Further rounds follow it, unless the noise's bias could explain the
// move.
void finish_features(const FitOptions& options, Rounds& rounds) {
  constexpr int most_further_rounds = 16;
  std::vector<Outline> outlines = rounds.outlines();
  std::erase_if(outlines, [](const Outline& outline) { return outline.width < resolved_cells; });
  for (int round = 0; round < most_further_rounds && rounds.creeps_in(outlines); ++round) {
    if (options.on_round) options.on_round(most_rounds - 1, most_rounds);
    rounds.gather_momentum();
    rounds.step(most_rounds + round);
  }
}

Fit after_rounds(const analysis::WavenumberAnalysis& analysis, Misfit& misfit, const FitOptions& options) {
  Rounds rounds(analysis, misfit, options);
  bool has_settled = false;
  for (int round = 0; round < most_rounds && !has_settled; ++round) {
    if (options.on_round) options.on_round(round, most_rounds);
    has_settled = rounds.step(round);
  }
  (misfit.schedule().frees_outlines ? free_features : finish_features)(options, rounds);
  if (options.on_round) options.on_round(most_rounds, most_rounds);
  Fit result = rounds.result();
  result.has_settled = has_settled;
  return result;
}

// Clutter biases the fit's mean more than the wavenumber analysis's. So the larger the normalised residual,
// the more of the map's coarse part is taken from the analysis. On two measured livers this raises the
// correlation with the clinic's map from 0.51 and 0.10 to 0.66 and 0.44.
void tie_to_analysis(const analysis::WavenumberAnalysis& analysis, Fit& fit) {
  const analysis::FirstMap& first = analysis.first;
  // The wavenumber analysis assumes still water, so the current's effect on the map is added.
  const Values analysed = fit.current ? first.map + fit.current->map_change : first.map;
  const Values drift =
      local_means(analysis.box, analysed - fit.map, fit.support + 1e-3F, tie_width * first.reach);
  const float tension = std::clamp(
      std::log(quantile_where(fit.normalised_residual, analysis.inner, 0.5) / residual_without_tie) /
          std::log(residual_with_full_tie / residual_without_tie),
      0.0F, 1.0F);
  fit.map += tension * drift;
  fit.map_sigma = (fit.map_sigma.square() + (std::max(tension, doubted_drift) * drift).square()).sqrt();
}

// Where there is no wave, a map is extrapolated from nearby, and its sigma grows to the whole map's spread.
void carry_over(const Box& box, const Values& support, Values& map, Values& sigma) {
  const Values own = (4 * support - 1).max(0).min(1), weights = (support >= least_support).cast<float>();
  const float mean = (weights * map).sum() / weights.sum();
  const float variance = (weights * (map - mean).square()).sum() / weights.sum();
  map = own * map + (1 - own) * carried_over(box, map, weights);
  sigma = (sigma.square() + (1 - support).square() * variance).sqrt();
}

}  // namespace

Fit fit(const analysis::WavenumberAnalysis& analysis, Misfit& misfit, const FitOptions& options) {
  const Values& of_analysis = analysis.first.normalised_residual;
  Fit result = after_rounds(analysis, misfit, options);
  result.normalised_residual = result.normalised_residual.max(of_analysis / most_excused);
  result.support = support_of(analysis, result.normalised_residual.min(of_analysis));
  if (result.current)
    result.map_sigma = (result.map_sigma.square() + result.current->map_sigma.square()).sqrt();
  // The wavenumber analysis assumes an isotropic medium.
  if (!options.is_anisotropic) tie_to_analysis(analysis, result);
  carry_over(analysis.box, result.support, result.map, result.map_sigma);
  carry_over(analysis.box, result.support, result.loss, result.loss_sigma);
  return result;
}

}  // namespace sdpinn::direct
