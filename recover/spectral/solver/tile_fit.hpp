// The fit of one tile: rounds of Gauss-Newton steps, between which every variance is learnt.
#pragma once

#include <cstdint>
#include <functional>

#include "recover/spectral/solver/hyperparameters.hpp"
#include "recover/spectral/solver/linearisation.hpp"
#include "recover/spectral/solver/newton.hpp"
#include "recover/spectral/solver/schedule.hpp"
#include "recover/spectral/solver/uniform.hpp"
#include "recover/spectral/solver/variance_learning.hpp"
#include "recover/spectral/solver/weighting.hpp"
#include "recover/spectral/summary.hpp"

namespace sdpinn::spectral {

struct TileOptions {
  bool anisotropic = false;
  bool knows_sign = true;  // false for complex data and one period, whose damping may have either sign
  std::uint64_t seed = 1;
  // For a large scan: fewer rounds, and a Hessian that is reused until it is stale, and is made in single
  // precision where rounding allows.
  bool is_economical = false;
  std::function<void(int round, int most)> on_round;  // may throw
};

// The physics that the first tiles have found for the whole scan.
struct SharedPhysics {
  PhysicsPrior prior;
  bool settles_form = true;  // false: each tile judges divergence form for itself
};

class TileFit {
 public:
  // `model` must outlive it. Without `shared`, the tile finds its own physics. Without `prior_mean`, it finds
  // the main map's level by a uniform fit. With `hyperparameters`, which need `shared`, it is warm-started.
  TileFit(const Model& model, FrequencySlices data, const Uniform& start, std::optional<PriorMean> prior_mean,
          TileOptions options, std::optional<SharedPhysics> shared = {},
          std::optional<Hyperparameters> hyperparameters = {});
  TileFit(const TileFit&) = delete;
  TileFit& operator=(const TileFit&) = delete;
  ~TileFit() = default;

  // Goes on until the maps have settled.
  void run();
  // The next run uses this physics.
  void share(const SharedPhysics& shared);

  // Whether a warm-started tile has found the shared hyperparameters unsuitable. It then has no result.
  bool has_given_up() const { return has_given_up_; }
  // These need a run.
  const PhysicsEvidence& evidence() const { return evidence_; }
  bool has_source() const { return state_.variances.sources.any(); }
  const std::vector<Mode>& other_modes() const { return state_.variances.modes; }
  Hyperparameters hyperparameters() const {
    return hyperparameters_of(problem_, state_, smoothness_, covariance_);
  }
  Summary summary() const;

 private:
  // A Hessian, with the weighting under which it was made.
  struct Curvature {
    Newton newton;
    Weighting weighting;
  };

  bool is_warm_started() const { return schedule_.role() == Role::warm_started; }
  void start_from(const Uniform& uniform, const std::optional<PriorMean>& prior_mean);
  void run_warm_first_round();
  bool run_round();
  void solve() { fields_ = fields_of(problem_, state_); }
  void learn_errors();
  void look_for_modes();
  void look_for_sources();
  bool may_add_flaws() const;
  void choose_sensors(bool may_add);
  void relinearise();
  bool curvature_holds() const;
  void renew_curvature(bool may_add_flaws);
  PhysicsPrior physics_for_round() const;
  void set_priors();
  void learn_priors();
  void enter_physics_prior();
  // Takes Gauss-Newton steps. Returns whether they have converged.
  bool descend(int most_steps);
  // The same for a new Hessian. Draws from its posterior also give the flaws' variances.
  void descend_and_learn(int most_steps);
  bool try_step(const Reals& step, double length);
  Reals with_priors(Reals gradient) const;
  double objective(const State& state, const Fields& fields) const;

  const FrequencySlices data_;
  const TileProblem problem_;
  const TileOptions options_;
  std::optional<SharedPhysics> shared_;
  const std::optional<Hyperparameters> hyperparameters_;
  Schedule schedule_;
  bool has_given_up_ = false;
  PhysicsEvidence evidence_;
  PhysicsPrior physics_;
  std::vector<Smoothness> smoothness_;
  Random random_;
  State state_;
  Fields fields_;  // always those of `state_`
  // Of the latest round:
  std::vector<Precisions> precisions_;
  SensorUnknowns sensors_;
  Reals sensor_variances_, sensor_tilt_;
  Jacobians jacobians_;
  std::optional<Curvature> curvature_;
  Penalties penalties_;
  Covariance covariance_;
};

}  // namespace sdpinn::spectral
