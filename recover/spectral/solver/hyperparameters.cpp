#include "recover/spectral/solver/hyperparameters.hpp"

#include <algorithm>

#include "recover/spectral/unknowns/sensors.hpp"

namespace sdpinn::spectral {
namespace {

// A tile whose noise or model error exceeds the shared one by this factor is searched for modes.
constexpr double unusual_error = 1.5;
// A tile whose model error grows by this factor gives up its warm start. On a simulated plate a sound tile's
// grows by up to 3, and that of a tile with a step in thickness by 6 to 200.
constexpr double foreign_error = 5;
constexpr double foreign_looseness = 10;  // so does a tile with this local factor on its model error

// The priors of the other maps are widened by this factor. A warm-started tile's data say too little of those
// maps to loosen a prior that is too tight.
constexpr double minor_leeway = 10;
// The main map's knots may be two nodes apart if interpolation then misses by under this share of its sigma.
// That saves a fifth of the time.
constexpr double slight_miss = 0.125;

int knot_spacing_for(const TileProblem& problem, const State& state, const Covariance& covariance) {
  const Basis& basis = problem.parameters.bases()[problem.model.main];
  const auto [nx, ny, aspect] = basis.knots;
  const Dense<double> map = state.unknowns.medium.segment(basis.first, nx * ny).reshaped(ny, nx);
  const auto squared_miss = [](const Dense<double>& values) {
    const Eigen::Index inner = values.rows() - 2;
    return ((values.topRows(inner) + values.bottomRows(inner)) / 2 - values.middleRows(1, inner))
        .cwiseAbs2()
        .mean();
  };
  const Reals variances = covariance.root.middleCols(basis.first, nx * ny).colwise().squaredNorm();
  const double squares = (squared_miss(map) + squared_miss(map.transpose())) / 2;
  return squares < slight_miss * slight_miss * median_of(variances) ? 2 : 1;
}

}  // namespace

bool Hyperparameters::leave_no_mode_to_find(const TileProblem& problem, const State& state) const {
  const UsualErrors own = errors_of(problem, state);
  return own.noise.sum() < unusual_error * errors.noise.sum() &&
         own.model_error.sum() < unusual_error * errors.model_error.sum();
}

bool Hyperparameters::hold_in(const State& state) const {
  const Variances& own = state.variances;
  return !own.sources.any() && own.looseness.maxCoeff() < foreign_looseness &&
         own.model_error.sum() < foreign_error * errors.model_error.sum();
}

Hyperparameters hyperparameters_of(const TileProblem& problem, const State& state,
                                   const std::vector<Smoothness>& smoothness, const Covariance& covariance) {
  Hyperparameters hyperparameters{
      errors_of(problem, state), {}, knot_spacing_for(problem, state, covariance)};
  // A flaw that is under the noise is not worth its unknowns in every tile.
  for (int flaw = 0; flaw < flaw_kinds; ++flaw) {
    FlawVariances alone{};
    alone[flaw] = hyperparameters.errors.flaws[flaw];
    if (noise_of_flaws(problem, alone).sum() < state.variances.noise.sum())
      hyperparameters.errors.flaws[flaw] = 0;
  }
  for (int k = 0; k < std::ssize(smoothness); ++k) {
    Smoothness::ByOrder& variances = hyperparameters.roughness.emplace_back(smoothness[k].variances());
    // The same prior on wider knots: a difference grows with the spacing to its order, and there are fewer.
    for (int order = 0; order < Smoothness::orders; ++order)
      variances[order] *=
          k == problem.model.main ? std::pow(hyperparameters.knot_spacing, 2 * order) : minor_leeway;
  }
  return hyperparameters;
}

Hyperparameters plainest_of(const std::vector<Hyperparameters>& all) {
  return std::ranges::min(all, {}, [](const Hyperparameters& own) { return own.errors.model_error.sum(); });
}

State state_from(const Hyperparameters& hyperparameters, const TileProblem& problem, Reals medium,
                 const std::optional<PriorMean>& prior_mean) {
  if (prior_mean) {
    const Basis& basis = problem.parameters.bases()[problem.model.main];
    medium.segment(basis.first, basis.knots.nodes()) =
        window_means(basis.knots, prior_mean->levels, Reals::Ones(basis.knots.nodes()),
                     basis.per_x / problem.model.wavenumber);
  }
  State state = state_with_errors(problem, medium, hyperparameters.errors);
  // Flaws multiply the field, so steps with one Hessian could not find them from 0. They start from a guess.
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
