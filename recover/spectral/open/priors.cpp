#include "recover/spectral/open/priors.hpp"

#include <algorithm>

namespace sdpinn::spectral {
namespace {

constexpr double first_flaw = 0.02;  // the starting spread of gains and delays, as a share of a reading
constexpr double least_flaw = 1e-4;  // the floor on that spread
// The matched field gives the dispersion this closely, which the lowest frequencies alone would not.
constexpr double first_dispersion_variance = 0.01;
// On the other maps' starting variances. Those maps would otherwise make shadows while the main one is wrong.
constexpr double first_minor_factor = 0.1;
// The log evidence that a looser prior may lose and still count as allowed. It is two standard errors.
constexpr double allowed_loss = 2;

// A slight damping cannot show how it depends on the frequency, so its power is pinned, or it would drift.
Model model_to_select_from(const OpenProblem& problem, const OpenState& state) {
  constexpr double least_decay = 0.5;  // across the region, in the logarithm of the amplitude
  Model model = problem.model;
  if (model.loss != none &&
      problem.maps.knots_of(model.loss, state.medium).mean() * model.wavenumber * problem.domain.radius() <
          least_decay)
    model.loss = none;
  return model;
}

}  // namespace

double OpenPosterior::cost_at(const Reals& values) const {
  constexpr double most_for_physics = 30;
  double cost = 0;
  for (auto left = std::ssize(penalties); const Penalty& penalty : penalties) {
    const double own = std::pow(penalty.miss(values), 2) / (2 * penalty.variance);
    cost += left-- > physics::count ? own : std::min(own, most_for_physics);
  }
  return cost;
}

OpenPriors::OpenPriors(const OpenProblem& problem, const OpenState& start, bool is_anisotropic)
    : problem_(&problem),
      is_anisotropic_(is_anisotropic),
      flaw_variances_{first_flaw * first_flaw, first_flaw * first_flaw},
      physics_(first_physics(problem.model, is_anisotropic)) {
  const Model& model = problem.model;
  for (int k = 0; k < std::ssize(model.maps); ++k) {
    const Basis& basis = problem.maps.bases()[k];
    Penalties given = given_penalties(model, problem.data, k, [&](double x, double y) {
      return problem.maps.shares_at(k, {x, y * problem.data.lattice.aspect});
    });
    // The longest waves come first, so a wavenumber of 0 asks for the tightest starting prior.
    smoothness_.emplace_back(basis, vague_prior_mean(basis, start.medium(basis.first)), 0, std::move(given),
                             k == model.main);
    if (k != model.main) smoothness_.back().loosen_by(first_minor_factor);
  }
  first_roughness_ = smoothness_[model.main].variances();
  physics_.mean(physics::slope) = start.medium.tail(physics::count)(physics::slope);
  for (const int number : {physics::slope, physics::bend})
    physics_.variance(number) = std::min(physics_.variance(number), first_dispersion_variance);
}

Penalties OpenPriors::penalties_on(const OpenLayout& layout) const {
  Penalties penalties;
  for (const Smoothness& smoothness : smoothness_) smoothness.add_penalties(penalties);
  // A source's move is held to about a cell, beyond which the quadratic model fails.
  for (int k = layout.gains; k < layout.physics; ++k)
    penalties.push_back({{{k, 1}}, 0, k < layout.moves ? flaw_variances_[k < layout.delays ? 0 : 1] : 1});
  for (int k = 0; k < physics::count; ++k)
    penalties.push_back({{{layout.physics + k, 1}}, physics_.mean(k), physics_.variance(k)});
  return penalties;
}

OpenPosterior OpenPriors::posterior_under(const OpenLayout& layout, const Reals& values,
                                          const Reals& gradient, Newton& newton) const {
  OpenPosterior posterior;
  const Penalties& penalties = posterior.penalties = penalties_on(layout);
  newton.set_priors(penalties);
  const Reals whole = gradient + gradient_of(penalties, values);
  posterior.step = newton.step(whole);
  posterior.gain = -whole.dot(posterior.step) / 2 - cost_of(penalties, values) + posterior.cost_at(values);
  posterior.evidence = posterior.gain - posterior.cost_at(values) - newton.log_determinant() / 2;
  return posterior;
}

OpenPosterior OpenPriors::posterior(const OpenState& state, NormalEquations equations) const {
  const OpenLayout layout(*problem_, state);
  Newton newton(std::move(equations.hessian), {}, Rounding::to_doubles);
  return posterior_under(layout, layout.values_of(state), equations.gradient, newton);
}

double OpenPriors::log_volume(const OpenState& state) const {
  const OpenLayout layout(*problem_, state);
  Newton newton(Dense<double>::Zero(layout.size, layout.size), {}, Rounding::to_doubles);
  newton.set_priors(penalties_on(layout));
  return -newton.log_determinant() / 2;
}

// Returns the degrees of freedom that the flaws take.
double OpenPriors::learn_flaws(const OpenLayout& layout, const Reals& values, const Covariance& covariance,
                               Band band) {
  const int sensors = problem_->count_sensors();
  double freedom = 0;
  for (int first = layout.gains; double& variance : flaw_variances_) {
    const double fixed = sensors - covariance.root.middleCols(first, sensors).squaredNorm() / variance;
    if (fixed > 0 && band == Band::whole)
      variance = std::max(values.segment(first, sensors).squaredNorm() / fixed, least_flaw * least_flaw);
    freedom += fixed;
    first += sensors;
  }
  return freedom;
}

OpenPosterior OpenPriors::learn(const OpenState& state, NormalEquations equations, Band band) {
  const OpenLayout layout(*problem_, state);
  const Reals values = layout.values_of(state);
  Newton newton(std::move(equations.hessian), {}, Rounding::to_doubles);
  const Reals mean = values + posterior_under(layout, values, equations.gradient, newton).step;
  const Covariance covariance = newton.medium_covariance();
  double freedom = learn_flaws(layout, mean, covariance, band);
  for (int k = 0; k < std::ssize(smoothness_); ++k) {
    Smoothness learnt = smoothness_[k];
    const Smoothness::Surprise surprise = learnt.learn(mean, covariance, band == Band::whole);
    freedom += surprise.freedom;
    if (band == Band::whole || (k == problem_->model.main && surprise.roughness > 1))
      smoothness_[k] = std::move(learnt);
  }
  if (band == Band::whole) {
    evidence_ = evidence_of(mean.tail(physics::count), newton.physics_precision(), physics_);
    physics_ = select_physics(model_to_select_from(*problem_, state), is_anisotropic_, evidence_);
  }
  OpenPosterior posterior = posterior_under(layout, values, equations.gradient, newton);
  posterior.freedom = freedom;
  return posterior;
}

Covariance OpenPriors::widest_covariance(const OpenState& state, NormalEquations equations) const {
  constexpr double factor = 3;  // on the prior's variances, in each step
  const OpenLayout layout(*problem_, state);
  const Reals values = layout.values_of(state);
  const int main = problem_->model.main, differences = problem_->maps.bases()[main].knots.nodes() - 1;
  Newton newton(std::move(equations.hessian), {}, Rounding::to_doubles);
  OpenPriors rougher = *this;
  Covariance widest;
  double best = -INFINITY;
  for (int step = 0;; ++step) {
    const OpenPosterior posterior = rougher.posterior_under(layout, values, equations.gradient, newton);
    const double evidence = posterior.evidence - step * differences * std::log(factor) / 2;
    best = std::max(best, evidence);
    if (step > 0 && !(evidence > best - allowed_loss)) return widest;
    widest = newton.medium_covariance();
    if (rougher.smoothness_[main].variances().back() > first_roughness_.back()) return widest;
    rougher.smoothness_[main].loosen_by(factor);
  }
}

}  // namespace sdpinn::spectral
