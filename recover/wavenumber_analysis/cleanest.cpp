#include "recover/wavenumber_analysis/cleanest.hpp"

namespace sdpinn::analysis {
namespace {

constexpr float clean_enough = 0.015F;  // below this normalised residual no clutter is looked for

// Removing clutter must cut the normalised residual to this share. The test is stricter for loud clutter,
// since a wave is often loud in places, but seldom sudden.
float worthwhile_share(Clutter kind) { return kind == Clutter::loud ? 0.85F : 0.97F; }

Analysed analysed(const Observation& observation, const BandOptions& options, PhaseSeconds& seconds) {
  Stopwatch watch;
  WaveBands bands = wave_bands_of(observation, options);
  move_to_blocks(bands);
  seconds[Phase::slicing] += watch.lap();
  std::optional<WavenumberAnalysis> analysis = analysis_of(bands);
  bands.all.clear();
  seconds[Phase::analysis] += watch.lap();
  return {std::move(bands), std::move(analysis), options.clutter};
}

float normalised_residual_of(const Analysed& found) {
  return found.analysis
             ? quantile_where(found.analysis->first.normalised_residual, found.analysis->inner, 0.5)
             : 1;
}

}  // namespace

Analysed cleanest_analysis(const Observation& observation, const BandOptions& options,
                           PhaseSeconds& seconds) {
  Analysed best = analysed(observation, options, seconds);
  for (const Clutter kind : {Clutter::loud, Clutter::sudden}) {
    if (normalised_residual_of(best) < clean_enough || !seems_to_have(kind, observation)) continue;
    BandOptions without = options;
    without.clutter = best.clutter;
    without.clutter.push_back(kind);
    Analysed other = analysed(observation, without, seconds);
    if (normalised_residual_of(other) < worthwhile_share(kind) * normalised_residual_of(best))
      best = std::move(other);
  }
  return best;
}

}  // namespace sdpinn::analysis
