#include "recover/spectral/solver/tile_fit.hpp"

#include <algorithm>
#include <utility>

#include "recover/numerics/streams.hpp"
#include "recover/spectral/physics/modes.hpp"
#include "recover/spectral/physics/sources.hpp"

namespace sdpinn::spectral {
namespace {

constexpr int most_variance_steps = 4;  // for the noise and the model error, in a round
constexpr int slices_for_level = 2;     // for a tile's uniform start, where the physics is known
constexpr int probes = 4;               // draws from the posterior, which estimate degrees of freedom
constexpr int most_modes = 2;           // beside the fitted wave
constexpr int descents_to_settle = 4;   // for a warm start, and for the sensors under a reused Hessian
constexpr int most_prior_steps = 4;     // in a warm-started tile's round; other tiles take one
// Limits on the Smoothness::Surprise of a warm-started tile's main map.
constexpr double settled_roughness = 2;   // below it, the prior needs no further step
constexpr double foreign_roughness = 50;  // above it, the tile gives up its warm start
// It also gives up above this. The shared prior would flatten a small defect, which still stands out.
constexpr double foreign_prominence = 10;
// Below this, single precision changes the Hessian by under a hundredth, also in its weakest directions.
constexpr double most_condition_for_floats = 3000;
constexpr double least_mode_share = 2e-4;  // of the power: a weaker mode is dropped
constexpr double negligible_gain = 3;      // in the logarithm of the probability: a lesser step is not taken
constexpr double longest_step = 1.5;       // of any unknown

}  // namespace

TileFit::TileFit(const Model& model, FrequencySlices data, const Uniform& start,
                 std::optional<PriorMean> prior_mean, TileOptions options,
                 std::optional<SharedPhysics> shared, std::optional<Hyperparameters> hyperparameters)
    : data_(std::move(data)),
      problem_{model, data_, Parametrisation(model, data_.lattice)},
      options_(std::move(options)),
      shared_(std::move(shared)),
      hyperparameters_(std::move(hyperparameters)),
      schedule_(hyperparameters_ ? Role::warm_started
                : shared_        ? Role::later_tile
                                 : Role::first_tile,
                data_.lattice.is_line(), options_.is_economical),
      physics_(physics_for_round()),
      random_(options_.seed, stream::probes) {
  Uniform uniform{start.levels, shared_ ? physics_.mean : start.physics};
  if (prior_mean) {
    prior_mean = on_knots(problem_.parameters.bases()[model.main], *prior_mean);
    // The fit starts from the mean alone. The prior's details would outlast the rounds, even the false ones.
    uniform.levels(model.main) = prior_mean->levels.mean();
  } else {
    const FrequencySlices few =
        only(data_, most_informative(data_, shared_ ? slices_for_level : problem_.count()));
    uniform = fit_uniform({model, few, problem_.parameters}, physics_, uniform);
  }
  uniform.modes = start.modes;
  start_from(uniform, prior_mean);
  for (int k = 0; k < uniform.levels.size(); ++k) {
    const Basis& basis = problem_.parameters.bases()[k];
    Penalties given =
        given_penalties(model, data_, k, [&](double x, double y) { return basis.shares_at(x, y); });
    smoothness_.emplace_back(
        basis, prior_mean && k == model.main ? *prior_mean : vague_prior_mean(basis, uniform.levels(k)),
        model.wavenumber / basis.per_x, std::move(given), k == model.main);
    if (hyperparameters_) smoothness_.back().tighten_to(hyperparameters_->roughness[k]);
  }
}

void TileFit::start_from(const Uniform& uniform, const std::optional<PriorMean>& prior_mean) {
  const Reals medium = problem_.parameters.uniform(uniform.levels, uniform.physics);
  state_ = hyperparameters_ ? state_from(*hyperparameters_, problem_, medium, prior_mean)
                            : first_state(problem_, medium);
  if (!hyperparameters_) state_.variances.modes = uniform.modes;
  solve();
  if (data_.all.front().places.empty()) return;
  renew_caches(problem_, fields_, state_);
  solve();
}

void TileFit::run() {
  if (is_warm_started()) run_warm_first_round();
  while (!schedule_.is_over() && !has_given_up_) {
    if (options_.on_round) options_.on_round(schedule_.done(), schedule_.most());
    schedule_.end_round(run_round());
  }
}

void TileFit::share(const SharedPhysics& shared) {
  shared_ = shared;
  schedule_.start_following();
}

// This round learns neither the noise nor the model error, since its residuals are those of the start.
void TileFit::run_warm_first_round() {
  renew_curvature(false);
  set_priors();
  descend_and_learn(descents_to_settle);
  schedule_.end_round(false);
}

bool TileFit::run_round() {
  const Reals before = state_.unknowns.medium;
  learn_errors();
  look_for_modes();
  look_for_sources();
  has_given_up_ = hyperparameters_ && !hyperparameters_->hold_in(state_);
  if (has_given_up_) return false;
  const int descents = schedule_.effort().most_descents;
  bool keeps_curvature = curvature_holds();
  if (keeps_curvature) relinearise();
  // An old Hessian would pass some of the sensors' step on to the maps, and make them seem rough. So that
  // step comes first, and has to succeed.
  if (keeps_curvature && !sensors_.empty()) keeps_curvature = descend(descents_to_settle);
  if (!keeps_curvature) renew_curvature(may_add_flaws());
  learn_priors();
  if (has_given_up_) return false;
  enter_physics_prior();
  if (keeps_curvature) {
    descend(descents);
  } else {
    descend_and_learn(descents);
  }
  const Basis& basis = problem_.parameters.bases()[std::max(problem_.model.main, 0)];
  const Reals variances =
      covariance_.root.middleCols(basis.first, basis.knots.nodes()).colwise().squaredNorm();
  const Reals moves = (state_.unknowns.medium - before).segment(basis.first, basis.knots.nodes());
  return moves.cwiseAbs2().cwiseQuotient(variances).mean() < std::pow(schedule_.effort().settled_move, 2);
}

void TileFit::learn_errors() {
  const Loosening loosening = schedule_.round() < Round::freeing     ? Loosening::never
                              : schedule_.round() < Round::loosening ? Loosening::beyond_maps
                                                                     : Loosening::any;
  for (int step = 0; step < most_variance_steps; ++step) {
    precisions_ = precisions_of(fields_);
    const double change = learn_variances(problem_, fields_, precisions_, loosening, state_);
    const std::vector<double> shares = mode_shares(problem_, state_, fields_);
    learn_others(problem_, fields_, state_);
    for (std::size_t m = shares.size(); m-- > 0;) {
      if (shares[m] < least_mode_share) state_.variances.modes.erase(state_.variances.modes.begin() + m);
    }
    // A warm-started tile's leakage was estimated in nearly the right medium, so it is renewed only if the
    // sensors have flaws.
    const bool keeps_leakage = is_warm_started() && sensors_.empty();
    if (step == 0) renew_caches(problem_, fields_, state_, keeps_leakage ? Leakage::kept : Leakage::renewed);
    solve();
    if (change < schedule_.effort().settled_variance) break;
  }
}

void TileFit::look_for_modes() {
  const bool is_due = schedule_.round() == Round::judging;
  if (!problem_.model.is_wave || !is_due || state_.variances.modes.size() == most_modes) return;
  if (hyperparameters_ && hyperparameters_->leave_no_mode_to_find(problem_, state_)) return;
  std::optional<Mode> mode = find_mode(problem_, state_, fields_);
  if (!mode) return;
  state_.variances.modes.push_back(std::move(*mode));
  schedule_.note_finding();
  solve();
  learn_errors();
}

void TileFit::look_for_sources() {
  if (!problem_.model.is_wave || schedule_.round() < Round::judging || schedule_.is_last_round()) return;
  const Reals sources = find_sources(problem_.lattice().of_rows(), growth_of(problem_, state_, fields_),
                                     state_.variances.sources, options_.knows_sign);
  if (sources == state_.variances.sources) return;
  if (!state_.variances.sources.any()) schedule_.note_finding();
  state_.variances.sources = sources;
  solve();
  learn_errors();
}

bool TileFit::may_add_flaws() const {
  // Flaws are added early, before the maps can mimic them. They come later on a line, where they would absorb
  // the medium instead, and for sensors off the lattice, whose readings have yet to settle.
  const Round first_round = !data_.all.front().places.empty() ? Round::judging
                            : data_.lattice.is_line()         ? Round::freeing
                                                              : Round::plain;
  return schedule_.round() >= first_round && !schedule_.is_last_round();
}

void TileFit::choose_sensors(bool may_add) {
  const FlawVariances before = state_.variances.flaws;
  const bool had_any = !sensors_.empty();
  sensors_ = choose_sensor_unknowns(problem_, fields_, precisions_, may_add, state_);
  for (int flaw = 0; flaw < flaw_kinds; ++flaw) {
    if (before[flaw] == 0 && state_.variances.flaws[flaw] > 0) schedule_.note_finding();
  }
  if (had_any) solve();
  sensor_variances_.resize(std::ssize(sensors_));
  for (int i = 0; i < sensor_variances_.size(); ++i)
    sensor_variances_(i) = state_.variances.flaws[sensors_[i].flaw];
}

void TileFit::relinearise() {
  sensor_tilt_ = tilt_of(problem_, fields_, sensors_);
  jacobians_ = linearise(problem_, state_, fields_, sensors_);
}

bool TileFit::curvature_holds() const {
  if (!options_.is_economical || !curvature_) return false;
  State with_flaws = state_;
  choose_sensor_unknowns(problem_, fields_, precisions_, may_add_flaws(), with_flaws);
  return curvature_->weighting.distance_to({problem_, with_flaws, fields_}) <
         schedule_.effort().stale_curvature;
}

void TileFit::renew_curvature(bool may_add_flaws) {
  precisions_ = precisions_of(fields_);
  choose_sensors(may_add_flaws);
  relinearise();
  const double of_flaws = noise_of_flaws(problem_, state_.variances.flaws).maxCoeff();
  const bool floats_do =
      options_.is_economical && std::ranges::all_of(precisions_, [&](const Precisions& own) {
        return std::max(own.condition, of_flaws * own.of_nodes.maxCoeff()) < most_condition_for_floats;
      });
  curvature_.reset();  // so that two are never held at once
  curvature_ = {Newton((floats_do ? hessian_of<float> : hessian_of<double>)(jacobians_, fields_),
                       sensor_variances_, floats_do ? Rounding::to_floats : Rounding::to_doubles),
                {problem_, state_, fields_}};
}

PhysicsPrior TileFit::physics_for_round() const {
  const Model& model = problem_.model;
  PhysicsPrior own = schedule_.round() < Round::freeing ? first_physics(model, options_.anisotropic)
                     : schedule_.round() < Round::judging && !model.is_line
                         ? open_physics(model, options_.anisotropic)
                         : select_physics(model, options_.anisotropic, evidence_);
  if (!shared_) return own;
  PhysicsPrior prior = shared_->prior;
  if (!shared_->settles_form) {
    prior.mean(physics::divergence) = own.mean(physics::divergence);
    prior.variance(physics::divergence) = own.variance(physics::divergence);
  }
  return prior;
}

void TileFit::set_priors() {
  penalties_.clear();
  for (const Smoothness& smoothness : smoothness_) smoothness.add_penalties(penalties_);
  for (int k = 0; k < physics::count; ++k)
    penalties_.push_back({{{problem_.parameters.knots() + k, 1}}, physics_.mean(k), physics_.variance(k)});
  curvature_->newton.set_priors(penalties_);
}

// The priors are learnt on the quadratic model, so no field has to be solved again.
void TileFit::learn_priors() {
  const Newton& newton = curvature_->newton;
  const Reals gradient = gradient_of(jacobians_, fields_);
  const PhysicsPrior earlier = std::exchange(physics_, physics_for_round());
  if (!newton.has_priors() || earlier.mean != physics_.mean || earlier.variance != physics_.variance)
    set_priors();
  for (int step = 0; step < most_prior_steps; ++step) {
    covariance_ = newton.medium_covariance();
    const Reals values =
        state_.unknowns.medium + newton.step(with_priors(gradient)).tail(state_.unknowns.medium.size());
    Smoothness::Surprise surprise;
    for (int k = 0; k < std::ssize(smoothness_); ++k) {
      const auto own = smoothness_[k].learn(values, covariance_, schedule_.round() >= Round::freeing);
      if (k == problem_.model.main) surprise = own;
    }
    has_given_up_ = is_warm_started() &&
                    (surprise.roughness > foreign_roughness || surprise.prominence > foreign_prominence);
    if (has_given_up_) return;
    evidence_ = evidence_of(values.tail(physics::count), newton.physics_precision(), physics_);
    physics_ = physics_for_round();
    set_priors();
    // Only a warm-started tile starts from priors that may be too tight.
    if (!is_warm_started() || surprise.roughness < settled_roughness) return;
  }
}

// A number of physics that has just been pinned at another value has a huge penalty. Any step towards that
// value would then lower the objective, whatever it did to the maps. So the number moves there alone, first.
void TileFit::enter_physics_prior() {
  const Eigen::ArrayXd gaps = physics_.mean - state_.unknowns.medium.tail(physics::count);
  Reals step = Reals::Zero(std::ssize(sensors_) + state_.unknowns.medium.size());
  step.tail(physics::count) =
      (gaps.square() / physics_.variance.array() / 2 > misfit_of(fields_)).select(gaps, 0);
  if (step.any() && try_step(step, 1)) relinearise();
}

Reals TileFit::with_priors(Reals gradient) const {
  gradient.head(sensor_variances_.size()) +=
      values_of(sensors_, state_.unknowns.sensors).cwiseQuotient(sensor_variances_) + sensor_tilt_;
  gradient.tail(state_.unknowns.medium.size()) += gradient_of(penalties_, state_.unknowns.medium);
  return gradient;
}

double TileFit::objective(const State& state, const Fields& fields) const {
  const Reals effects = values_of(sensors_, state.unknowns.sensors);
  return misfit_of(fields) + cost_of(penalties_, state.unknowns.medium) +
         effects.dot(effects.cwiseQuotient(sensor_variances_) / 2 + sensor_tilt_);
}

bool TileFit::try_step(const Reals& step, double length) {
  const Eigen::Index medium = state_.unknowns.medium.size();
  State trial = state_;
  trial.unknowns.medium += length * step.tail(medium);
  trial.unknowns.sensors = effects_of(
      sensors_, values_of(sensors_, state_.unknowns.sensors) + length * step.head(step.size() - medium),
      problem_.lattice().nodes());
  std::optional<Fields> fields = solve_fields(problem_, trial);
  if (!fields || !(objective(trial, *fields) < objective(state_, fields_))) return false;
  state_ = std::move(trial);
  fields_ = std::move(*fields);
  return true;
}

// All steps of a round share one Hessian.
bool TileFit::descend(int most_steps) {
  const Newton& newton = curvature_->newton;
  for (int iteration = 0; iteration < most_steps; ++iteration) {
    if (iteration > 0) jacobians_ = linearise(problem_, state_, fields_, sensors_);
    const Reals gradient = with_priors(gradient_of(jacobians_, fields_)), step = newton.step(gradient);
    if (iteration > 0 && -gradient.dot(step) / 2 < negligible_gain) return true;
    const double length = std::min(1.0, longest_step / step.cwiseAbs().maxCoeff());
    if (!try_step(step, length) && !try_step(step, length / 3) && !try_step(step, length / 10)) return false;
  }
  return false;
}

void TileFit::descend_and_learn(int most_steps) {
  std::vector<Reals> draws(probes *
                           (data_.lattice.is_line() ? Schedule::line_factor * Schedule::line_factor : 1));
  for (Reals& draw : draws) draw = curvature_->newton.draw(random_);
  descend(most_steps);
  learn_flaw_variances(problem_, sensors_, draws, state_);
}

Summary TileFit::summary() const {
  const Reals of_half = curvature_->newton.step(gradient_of_first_half(jacobians_, fields_));
  Summary summary =
      summarise(problem_, state_, fields_, covariance_, of_half.tail(state_.unknowns.medium.size()));
  if (problem_.model.main != none)
    summary.figures(figure::given_miss) = smoothness_[problem_.model.main].given_miss();
  summary.figures(figure::ran_out) = schedule_.has_settled() ? 0 : 1;
  return summary;
}

}  // namespace sdpinn::spectral
