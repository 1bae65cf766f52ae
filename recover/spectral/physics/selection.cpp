#include "recover/spectral/physics/selection.hpp"

namespace sdpinn::spectral {
namespace {

constexpr double pinned = 1e-8;  // the prior variance of a number that is not fitted
// The prior variances of the numbers that are fitted.
constexpr double slope_variance = 1;  // a thin plate's slope is -1
constexpr double bend_variance = 0.05;
constexpr double loss_power_variance = 2;    // a viscous loss's power is 2
constexpr double divergence_variance = 0.7;  // divergence form is 1
constexpr double anisotropy_variance = 0.1;
constexpr std::array ripple_variances{1e-5, 1e-4, 1e-3, 1e-2};  // the evidence chooses among them
// What a number must gain in the logarithm of the evidence, beyond Occam's factor, since errors of the model
// are not as independent as the fit takes them to be.
constexpr double price_of_freedom = 2;
constexpr double price_of_divergence = 4;  // the same for divergence form, against the Laplacian
// The same for any other form. Most media have one of those two, and a map of damping can mimic the rest.
constexpr double price_of_odd_form = 25;

}  // namespace

bool PhysicsPrior::is_free(int number) const { return variance(number) > pinned; }

PhysicsPrior open_physics(const Model& model, bool anisotropic) {
  PhysicsPrior prior{Reals::Zero(physics::count), Reals::Constant(physics::count, pinned)};
  if (model.is_wave && !model.law) {
    prior.variance(physics::slope) = slope_variance;
    if (model.frequencies > 2) prior.variance(physics::bend) = bend_variance;
  }
  if (model.loss != none) prior.variance(physics::loss_power) = loss_power_variance;
  if (model.laplacian == none) return prior;
  if (model.states_divergence) {
    prior.mean(physics::divergence) = 1;
  } else {
    prior.variance(physics::divergence) = divergence_variance;
  }
  if (anisotropic) prior.variance(physics::stretch) = prior.variance(physics::shear) = anisotropy_variance;
  return prior;
}

PhysicsPrior first_physics(const Model& model, bool anisotropic) {
  PhysicsPrior prior = open_physics(model, anisotropic);
  prior.variance(physics::divergence) = prior.variance(physics::loss_power) = pinned;
  return prior;
}

PhysicsPrior select_physics(const Model& model, bool anisotropic, const PhysicsEvidence& evidence) {
  PhysicsPrior prior = open_physics(model, anisotropic);
  const auto worth = [&](const PhysicsPrior& candidate) {
    return posterior_of(evidence, candidate).log_evidence;
  };
  const auto prefer = [&](int number, double value, double margin) {
    PhysicsPrior other = prior;
    other.mean(number) = value;
    other.variance(number) = pinned;
    if (worth(other) + margin > worth(prior)) prior = other;
  };
  for (const int number : {physics::bend, physics::loss_power, physics::slope})
    prefer(number, 0, price_of_freedom);
  if (prior.is_free(physics::divergence)) {
    // On a line, the form half way between the two is the same as sensors that have moved.
    prefer(physics::divergence, 1, model.is_line ? INFINITY : price_of_odd_form);
    prefer(physics::divergence, 0,
           prior.is_free(physics::divergence) ? price_of_odd_form : price_of_divergence);
  }
  // No medium has a negative form. The number only drifts there when the map is nearly flat.
  if (posterior_of(evidence, prior).mean(physics::divergence) < 0) prefer(physics::divergence, 0, INFINITY);
  // The slope and the bend fit any three frequencies. Ripples would only free the level between them.
  if (!model.is_wave || model.law || model.frequencies <= 3) return prior;
  double best = worth(prior) + 3 * price_of_freedom;
  for (const double variance : ripple_variances) {
    PhysicsPrior with = prior;
    with.variance.tail(physics::ripples).setConstant(variance);
    if (worth(with) <= best) continue;
    best = worth(with);
    prior = with;
  }
  return prior;
}

PhysicsPosterior posterior_of(const PhysicsEvidence& evidence, const PhysicsPrior& prior) {
  // In units of the prior, where the matrix is well scaled.
  const Reals sd = prior.variance.cwiseSqrt();
  Dense<double> root = sd.asDiagonal() * evidence.precision * sd.asDiagonal();
  root.diagonal().array() += 1;
  if (!RealBlas::cholesky(root)) return {prior.mean, prior.variance.asDiagonal(), -INFINITY};
  const double log_volume = root.diagonal().array().log().sum();
  RealBlas::invert_triangle(root);
  root = root * sd.asDiagonal();
  PhysicsPosterior posterior{{}, RealBlas::product(root, As::adjoint, root, As::is)};
  const Reals gradient = evidence.score - evidence.precision * prior.mean,
              move = posterior.covariance * gradient;
  posterior.mean = prior.mean + move;
  posterior.log_evidence =
      (evidence.score + gradient).dot(prior.mean) / 2 + gradient.dot(move) / 2 - log_volume;
  return posterior;
}

PhysicsPrior held_at(const PhysicsPosterior& posterior) {
  // Each variance is conditional on the other numbers, since the marginal ones may be far larger.
  Dense<double> root = posterior.covariance;
  if (!RealBlas::cholesky(root)) return {posterior.mean, Reals::Constant(physics::count, pinned)};
  RealBlas::invert_triangle(root);
  return {posterior.mean, root.colwise().squaredNorm().cwiseInverse().cwiseMax(pinned)};
}

PhysicsEvidence evidence_of(const Reals& mean, const Dense<double>& precision, const PhysicsPrior& prior) {
  PhysicsEvidence evidence{precision, precision * mean - prior.mean.cwiseQuotient(prior.variance)};
  evidence.precision.diagonal() -= prior.variance.cwiseInverse();
  return evidence;
}

}  // namespace sdpinn::spectral
