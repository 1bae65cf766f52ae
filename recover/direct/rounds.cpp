#include "recover/direct/rounds.hpp"

#include <algorithm>

#include "common/numerics/conjugate_gradients.hpp"
#include "common/outlines.hpp"

namespace sdpinn::direct {
namespace {

constexpr float longest_step = 0.5F;       // the most by which a round changes any unknown
constexpr float greatest_stretch = 0.55F;  // the bound on each of the ellipse's two parameters
constexpr float settled_step = 0.15F;      // the map has settled once its steps are under this share of sigma
constexpr float settled_ellipse = 0.002F;  // the ellipse has settled once its steps are under this
constexpr float settled_feature = 0.01F;   // a feature has settled once its core's mean moves less than this
constexpr float momentum = 0.6F;       // the share of a step that the next repeats; it halves their number
constexpr float number_precision = 4;  // the prior's inverse variance for each scalar unknown
constexpr float strength_step = 4;     // the most by which a round changes a prior's strength
// A factor on the loss prior's learnt strength, since the loss lags behind. Volumes' checkpoints hold steps
// that were taken under it.
constexpr float loss_caution = 0.6F;
constexpr double usual_tolerance = 0.03;  // of conjugate gradients
// The noise's bias of the gradient is known only roughly, so this share of its effect counts as uncertain.
// Under anisotropy that raises the share of the nodes within two sigma from 56% to 90%.
constexpr float doubted_bias = 0.5F;
// A tighter solve, since under waves from one side the ellipse and the map's mean are nearly one unknown.
constexpr StoppingRule patience_for_ellipse{40, 0.003};

float next_strength(float present, float learnt, float least) {
  return std::max(std::clamp(learnt, present / strength_step, present * strength_step), least);
}

}  // namespace

Rounds::Rounds(const analysis::WavenumberAnalysis& analysis, Misfit& misfit, const FitOptions& options)
    : analysis_(analysis),
      options_(options),
      misfit_(misfit),
      x_(Unknowns::Zero(2 * analysis.box.nodes() + number_count)),
      is_free_(Unknowns::Ones(x_.size())),
      schedule_(misfit.schedule()),
      jumps_(Values::Zero(analysis.box.nodes())),
      last_change_(jumps_),
      prior_weights_(schedule_.follows_analysis ? prior_weights_of(analysis)
                                                : Values::Ones(analysis.box.nodes())),
      map_strength_(schedule_.first_strength),
      loss_strength_(schedule_.first_loss_strength) {
  const analysis::FirstMap& first = analysis.first;
  map_in(x_) = options.given_map.isNaN().select(first.map, options.given_map);
  map_in(is_free_) = options.given_map.isNaN().cast<float>();
  loss_in(x_) = options.given_loss.isNaN().select(first.loss, options.given_loss);
  loss_in(is_free_) = options.given_loss.isNaN().cast<float>();
  if (!options.has_loss) loss_in(x_) = loss_in(is_free_) = 0;
  // A bending plate, whose k^2 goes as the frequency, is close to divergence form.
  const double slowing = laws::plain_power - first.law.power(first.law.centre());
  numbers_in(x_)(divergence) = options.divergence.value_or(std::clamp(slowing, 0.0, 1.0));
  if (options.divergence) numbers_in(is_free_)(divergence) = 0;
  for (int number = 0; number < number_count; ++number) {
    if (!misfit.knows(static_cast<Number>(number))) numbers_in(is_free_)(number) = 0;
  }
  if (analysis.bands.size() < 2) numbers_in(is_free_)(loss_slope) = 0;
  if (analysis.bands.size() < 2 || !first.law.is_learnt()) numbers_in(is_free_).segment(slope, 3) = 0;
  first_numbers_ = numbers_in(x_);
  if (options.has_current) {
    const Values zero = Values::Zero(analysis.box.nodes());
    current_ = {{zero, zero}, {zero, zero}, zero, zero};
    misfit_.set_current(current_->velocity);
  }
  linearise();
  number_scales_ = inverse_curvatures_of_numbers();
}

void Rounds::linearise() {
  gradient_ = misfit_.linearise(x_);
  auto [of_map, of_loss] = misfit_.hessians_of_map_and_loss();
  map_.emplace(misfit_.fft(), Values(map_in(x_) + jumps_), prior_weights_, std::move(of_map),
               analysis_.first.reach, map_strength_);
  loss_.emplace(misfit_.fft(), schedule_.shares_edges ? Values(map_in(x_)) : loss_in(x_),
                Values::Ones(prior_weights_.size()), std::move(of_loss), analysis_.first.reach,
                loss_strength_);
}

Values Rounds::move_current() {
  const analysis::FirstMap& first = analysis_.first;
  const auto speed = static_cast<float>(std::exp(first.law.centre()) * first.reach);
  CurrentEstimate next =
      next_current(analysis_.box, misfit_.current_evidence(), current_->velocity, first.reach, speed);
  Values change = next.map_change * map_in(is_free_);
  next.map_change = current_->map_change + change;
  current_ = std::move(next);
  map_in(x_) += change;
  misfit_.set_current(current_->velocity);
  linearise();
  return change;
}

Unknowns Rounds::prior_times(const Unknowns& v) const {
  Unknowns out(v.size());
  out << map_->prior_times(map_in(v)), loss_->prior_times(loss_in(v)), number_precision * numbers_in(v);
  return out;
}

Values Rounds::inverse_curvatures_of_numbers() const {
  Values inverses = Values::Zero(number_count);
  for (int number = 0; number < number_count; ++number) {
    if (numbers_in(is_free_)(number) == 0) continue;
    Unknowns unit = Unknowns::Zero(x_.size());
    numbers_in(unit)(number) = 1;
    const Unknowns image = misfit_.hessian_times(unit);
    inverses(number) = 1 / (numbers_in(image)(number) + number_precision);
  }
  return inverses;
}

Unknowns Rounds::solve(const Unknowns& right) const {
  const auto times = [&](const Unknowns& v) {
    return Unknowns(is_free_ * (misfit_.hessian_times(v) + prior_times(v)));
  };
  const auto precondition = [&](const Unknowns& v) {
    Unknowns out(v.size());
    out << map_->precondition(map_in(v)), loss_->precondition(loss_in(v)), number_scales_ * numbers_in(v);
    return Unknowns(is_free_ * out);
  };
  return conjugate_gradients(
      Unknowns(is_free_ * right), times, precondition,
      options_.is_anisotropic ? patience_for_ellipse : StoppingRule{schedule_.iterations, usual_tolerance});
}

bool Rounds::step(int round) {
  Unknowns offset = x_;
  numbers_in(offset) -= first_numbers_;
  const auto solve_step = [&] { return solve(-gradient_.net - prior_times(offset)); };
  Unknowns change = options_.steps ? options_.steps(round, solve_step) : solve_step();
  if (!change.allFinite()) return false;
  if (has_momentum_) map_in(change) += momentum * last_change_;
  change = change.max(-longest_step).min(longest_step);
  last_change_ = map_in(change);
  x_ += change;
  numbers_in(x_)(divergence) = std::clamp(numbers_in(x_)(divergence), 0.0F, 1.0F);
  ellipse_in(x_) = ellipse_in(x_).max(-greatest_stretch).min(greatest_stretch);
  map_strength_ = next_strength(map_strength_, schedule_.caution * map_->learnt_strength(map_in(x_)),
                                schedule_.least_strength);
  map_strength_ = std::min(map_strength_, schedule_.most_strength);
  // A rough loss would only hide the map's errors.
  loss_strength_ =
      next_strength(loss_strength_, loss_caution * loss_->learnt_strength(loss_in(x_)), map_strength_);
  linearise();
  Values moved = map_in(change).abs();
  if (current_) moved += move_current().abs();
  moved /= map_->variances().sqrt();
  return quantile_where(moved, analysis_.inner, schedule_.settled_share) < settled_step &&
         ellipse_in(change).abs().maxCoeff() < settled_ellipse;
}

std::vector<Outline> Rounds::outlines() const {
  const Box& box = analysis_.box;
  const Grid grid{box.shape[0], box.shape[1], 0, box.step[0], box.step[1], 1, box.shape[2], box.step[2]};
  const Eigen::ArrayXd speeds = analysis_.inner.select((map_in(x_) / 2).exp(), NAN).cast<double>();
  const Eigen::ArrayXd sigmas = speeds * map_->variances().sqrt().cast<double>() / 2;
  return outlines_in({speeds.begin(), speeds.end()}, {sigmas.begin(), sigmas.end()}, grid);
}

void Rounds::free(const std::vector<Outline>& outlines) {
  constexpr float jump = 3;  // at so high an edge the prior has under a hundredth of its strength
  for (const Outline& outline : outlines) jumps_(outline.nodes) = jump;
  linearise();
}

bool Rounds::have_settled(const std::vector<Outline>& outlines) const {
  return std::ranges::all_of(outlines, [&](const Outline& outline) {
    return std::abs(last_change_(outline.core).mean()) < settled_feature;
  });
}

bool Rounds::creeps_in(const std::vector<Outline>& outlines) const {
  constexpr float over_noise = 2;  // a feature must move this many times as far as the noise's bias would
  if (have_settled(outlines)) return false;
  const Unknowns of_noise = solve(gradient_.of_noise);
  return std::ranges::any_of(outlines, [&](const Outline& outline) {
    return std::abs(last_change_(outline.core).mean()) >
           std::max(settled_feature, over_noise * map_in(of_noise)(outline.core).abs().mean());
  });
}

Fit Rounds::result() const {
  const Unknowns doubt = doubted_bias * solve(gradient_.of_noise);
  // A true medium suits every frame. So the step that the first half of the frames would take alone is a
  // model error, and the other half's is about as large. For scalar frames the first half is the lower
  // frequencies.
  const Unknowns of_half = solve(gradient_.of_first_half);
  const auto sigma_of = [&](const MapPosterior& posterior, const Values& by_noise, const Values& by_half) {
    const Values near =
        local_means(analysis_.box, by_half.square(), Values::Ones(by_half.size()), analysis_.first.reach);
    return Values((posterior.variances() + by_noise.square() + 2 * near).sqrt());
  };
  return {
      .law = analysis_.first.law.corrected(numbers_in(x_)(slope), numbers_in(x_)(bend), numbers_in(x_)(tilt)),
      .map = map_in(x_),
      .loss = loss_in(x_),
      .map_sigma = sigma_of(*map_, map_in(doubt), map_in(of_half)),
      .loss_sigma = sigma_of(*loss_, loss_in(doubt), loss_in(of_half)),
      .normalised_residual = misfit_.normalised_residual(),
      .support = {},
      .divergence = numbers_in(x_)(divergence),
      .loss_power = analysis_.first.loss_power + numbers_in(x_)(loss_slope),
      .stretch = numbers_in(x_)(stretch),
      .shear = numbers_in(x_)(shear),
      .frames = misfit_.frames(),
      .current = current_};
}

}  // namespace sdpinn::direct
