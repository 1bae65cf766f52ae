#include "recover/spectral/solver/lessons.hpp"

#include <algorithm>

#include "recover/spectral/unknowns/sensors.hpp"

namespace sdpinn::spectral {
namespace {

// Factors on the lessons' variances. On a simulated plate a sound tile's model error grows by up to 3, and
// that of a tile with a step in thickness by 6 to 200.
constexpr double unusual_error = 1.5, foreign_error = 5, foreign_looseness = 10;

}  // namespace

bool Lessons::leave_no_mode_to_find(const TileProblem& problem, const State& state) const {
  const UsualErrors own = errors_of(problem, state);
  return own.noise.sum() < unusual_error * errors.noise.sum() &&
         own.model_error.sum() < unusual_error * errors.model_error.sum();
}

bool Lessons::hold_in(const State& state) const {
  const Variances& own = state.variances;
  return !own.sources.any() && own.looseness.maxCoeff() < foreign_looseness &&
         own.model_error.sum() < foreign_error * errors.model_error.sum();
}

Lessons lessons_of(const TileProblem& problem, const State& state,
                   const std::vector<Smoothness>& smoothness) {
  Lessons lessons{errors_of(problem, state), {}};
  // A flaw that is under the noise is not worth its unknowns in every tile.
  for (int flaw = 0; flaw < flaw_kinds; ++flaw) {
    FlawVariances alone{};
    alone[flaw] = lessons.errors.flaws[flaw];
    if (noise_of_flaws(problem, alone).sum() < state.variances.noise.sum()) lessons.errors.flaws[flaw] = 0;
  }
  for (const Smoothness& own : smoothness) lessons.roughness.push_back(own.variances());
  return lessons;
}

Lessons plainest_of(const std::vector<Lessons>& all) {
  return std::ranges::min(all, {}, [](const Lessons& own) { return own.errors.model_error.sum(); });
}

State state_from(const Lessons& lessons, const TileProblem& problem, Reals medium,
                 const std::optional<Leash>& leash) {
  if (leash) {
    const Reals everywhere = Reals::Ones(leash->levels.size());
    medium.segment(problem.parameters.bases()[problem.model.main].first, everywhere.size()) =
        window_means(problem.lattice(), leash->levels, everywhere, 1 / problem.model.wavenumber);
  }
  State state = first_state(problem, medium, lessons.errors);
  // Flaws act as factors, so one Hessian could not take them up from 0.
  if (const Reals of_flaws = noise_of_flaws(problem, state.variances.flaws); of_flaws.any()) {
    State noisy = state;
    noisy.variances.noise += of_flaws;
    const Fields fields = fields_of(problem, noisy);
    state.unknowns.sensors = guess_flaws(problem, fields, state.variances);
    renew_caches(problem, fields, state);
  }
  return state;
}

}  // namespace sdpinn::spectral
