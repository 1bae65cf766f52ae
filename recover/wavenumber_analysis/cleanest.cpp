#include "recover/wavenumber_analysis/cleanest.hpp"

namespace sdpinn::survey {
namespace {

constexpr float pure_enough = 0.015F;  // below this impurity no clutter is looked for

// To which its removal must cut the impurity. A wave is often loud in places, and seldom sudden.
float worthwhile_share(Clutter kind) { return kind == Clutter::loud ? 0.85F : 0.97F; }

Surveyed surveyed(const Observation& observation, const BandOptions& options, PhaseSeconds& seconds) {
  Stopwatch watch;
  WaveBands bands = wave_bands_of(observation, options);
  move_to_blocks(bands);
  seconds[Phase::slicing] += watch.lap();
  std::optional<Survey> survey = survey_of(bands);
  bands.all.clear();
  seconds[Phase::survey] += watch.lap();
  return {std::move(bands), std::move(survey), options.clutter};
}

float impurity_of(const Surveyed& found) {
  return found.survey ? quantile_where(found.survey->first.impurity, found.survey->inner, 0.5) : 1;
}

}  // namespace

Surveyed cleanest_survey(const Observation& observation, const BandOptions& options, PhaseSeconds& seconds) {
  Surveyed best = surveyed(observation, options, seconds);
  for (const Clutter kind : {Clutter::loud, Clutter::sudden}) {
    if (impurity_of(best) < pure_enough || !seems_to_have(kind, observation)) continue;
    BandOptions without = options;
    without.clutter = best.clutter;
    without.clutter.push_back(kind);
    Surveyed other = surveyed(observation, without, seconds);
    if (impurity_of(other) < worthwhile_share(kind) * impurity_of(best)) best = std::move(other);
  }
  return best;
}

}  // namespace sdpinn::survey
