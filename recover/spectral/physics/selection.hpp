// Bayesian model selection for the physics: a number such as the dispersion's slope is fitted only if that
// raises the evidence (the marginal likelihood) clearly. The others are pinned, most of them at zero.
#pragma once

#include "recover/spectral/physics/model.hpp"

namespace sdpinn::spectral {

struct PhysicsPrior {
  Reals mean, variance;

  bool is_free(int number) const;
};

// The likelihood of the physics x with all other unknowns left free. Its logarithm is score.x - x.precision.x
// / 2, so `score` is the gradient at x = 0.
struct PhysicsEvidence {
  Dense<double> precision = Dense<double>::Zero(physics::count, physics::count);
  Reals score = Reals::Zero(physics::count);
};

struct PhysicsPosterior {
  Reals mean;
  Dense<double> covariance;
  double log_evidence = 0;
};

// Frees every number that this model may have, except the ripples of its dispersion.
PhysicsPrior open_physics(const Model& model, bool anisotropic);
// The same, but pins divergence form and the damping's power, which a uniform medium cannot show.
PhysicsPrior first_physics(const Model& model, bool anisotropic);
// Frees only the numbers that raise the evidence by enough.
PhysicsPrior select_physics(const Model& model, bool anisotropic, const PhysicsEvidence& evidence);

PhysicsPosterior posterior_of(const PhysicsEvidence& evidence, const PhysicsPrior& prior);
// A prior that keeps each number near a posterior's mean.
PhysicsPrior held_at(const PhysicsPosterior& posterior);
// The likelihood that is left when a prior is divided out of a posterior.
PhysicsEvidence evidence_of(const Reals& mean, const Dense<double>& precision, const PhysicsPrior& prior);

}  // namespace sdpinn::spectral
