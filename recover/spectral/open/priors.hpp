// The priors of the fit with an open boundary: the spectral fit's own on the maps and the physics, and
// Gaussian ones on the sensors' gains and delays. All are learnt on the quadratic model of one step.
#pragma once

#include "recover/spectral/open/normal_equations.hpp"
#include "recover/spectral/physics/selection.hpp"
#include "recover/spectral/solver/newton.hpp"

namespace sdpinn::spectral {

struct OpenPosterior {
  Reals step;  // to the posterior's mean
  Penalties penalties;
  double gain = 0;     // that the step predicts, in the logarithm of the probability
  double freedom = 0;  // how many degrees of freedom the data fix
  // Laplace's approximation of the log evidence, without the present misfit and the priors' log_volume().
  double evidence = 0;

  // The sum of the penalties. Those of the physics are capped: a number that has just been pinned at another
  // value would cost so much that any step towards that value would lower the objective.
  double cost_at(const Reals& values) const;
};

class OpenPriors {
 public:
  // The problem must outlive them.
  OpenPriors(const OpenProblem& problem, const OpenState& start, bool is_anisotropic);

  // While frequencies are still to come, the main map's prior may only loosen, and the others are fixed.
  enum class Band { partial, whole };
  OpenPosterior learn(const OpenState& state, NormalEquations equations, Band band);
  // The posterior under the present priors, which it does not change.
  OpenPosterior posterior(const OpenState& state, NormalEquations equations) const;
  // The logarithm of the priors' normalising constant, which OpenPosterior::evidence leaves out.
  double log_volume(const OpenState& state) const;
  // The covariance under the loosest smoothness prior that the data allow. Where they show no structure, the
  // most probable prior allows none, and its sigma would claim that the map is certainly flat.
  Covariance widest_covariance(const OpenState& state, NormalEquations equations) const;

  const PhysicsPrior& physics() const { return physics_; }
  const PhysicsEvidence& evidence() const { return evidence_; }
  double gain_variance() const { return flaw_variances_[0]; }
  double delay_variance() const { return flaw_variances_[1]; }
  double given_miss() const { return smoothness_[problem_->model.main].given_miss(); }

 private:
  Penalties penalties_on(const OpenLayout& layout) const;
  OpenPosterior posterior_under(const OpenLayout& layout, const Reals& values, const Reals& gradient,
                                Newton& newton) const;
  double learn_flaws(const OpenLayout& layout, const Reals& values, const Covariance& covariance, Band band);

  const OpenProblem* problem_;
  bool is_anisotropic_;
  std::vector<Smoothness> smoothness_;
  Smoothness::ByOrder first_roughness_;  // of the main map
  std::array<double, 2> flaw_variances_;
  PhysicsPrior physics_;
  PhysicsEvidence evidence_;
};

}  // namespace sdpinn::spectral
