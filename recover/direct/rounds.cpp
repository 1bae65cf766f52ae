#include "recover/direct/rounds.hpp"

#include <algorithm>

#include "recover/algebra/conjugate_gradients.hpp"

namespace sdpinn::direct {
namespace {

constexpr float longest_step = 0.5F, greatest_stretch = 0.55F;
constexpr float settled_step = 0.15F, settled_ellipse = 0.002F;  // the first is a share of sigma
constexpr float number_precision = 4;
constexpr float strength_step = 4;    // the most by which a round changes a prior's strength
constexpr float loss_caution = 0.6F;  // a factor on its learnt strength, since the loss lags behind its data
constexpr double usual_tolerance = 0.03;
// The noise's pull is known only roughly, so this share of its effect counts as uncertain.
constexpr float doubted_pull = 0.5F;
// Under waves from one side, the ellipse and the map's level are nearly the same unknown.
constexpr Patience patience_for_ellipse{40, 0.003};

float next_strength(float present, float learnt, float least) {
  return std::max(std::clamp(learnt, present / strength_step, present * strength_step), least);
}

}  // namespace

Rounds::Rounds(const survey::Survey& survey, Misfit& misfit, const FitOptions& options)
    : survey_(survey),
      options_(options),
      misfit_(misfit),
      x_(Unknowns::Zero(2 * survey.box.nodes() + number_count)),
      is_free_(Unknowns::Ones(x_.size())),
      schedule_(misfit.schedule()),
      holds_(schedule_.follows_survey ? holds_of(survey) : Values::Ones(survey.box.nodes())),
      map_strength_(schedule_.first_strength),
      loss_strength_(schedule_.first_loss_strength) {
  const survey::FirstMap& first = survey.first;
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
  if (survey.bands.size() < 2) numbers_in(is_free_)(loss_slope) = 0;
  if (survey.bands.size() < 2 || !first.law.is_learnt()) numbers_in(is_free_).segment(slope, 3) = 0;
  first_numbers_ = numbers_in(x_);
  linearise();
  number_scales_ = inverse_curvatures_of_numbers();
}

void Rounds::linearise() {
  gradient_ = misfit_.linearise(x_);
  auto [of_map, of_loss] = misfit_.hessians_of_map_and_loss();
  map_.emplace(misfit_.fft(), map_in(x_), holds_, std::move(of_map), survey_.first.reach, map_strength_);
  loss_.emplace(misfit_.fft(), schedule_.shares_edges ? Values(map_in(x_)) : loss_in(x_),
                Values::Ones(holds_.size()), std::move(of_loss), survey_.first.reach, loss_strength_);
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
      options_.is_anisotropic ? patience_for_ellipse : Patience{schedule_.iterations, usual_tolerance});
}

bool Rounds::step(int round) {
  Unknowns offset = x_;
  numbers_in(offset) -= first_numbers_;
  const auto solve_step = [&] { return solve(-gradient_.net - prior_times(offset)); };
  const Unknowns change = options_.steps ? options_.steps(round, solve_step) : solve_step();
  if (!change.allFinite()) return true;
  x_ += change.max(-longest_step).min(longest_step);
  numbers_in(x_)(divergence) = std::clamp(numbers_in(x_)(divergence), 0.0F, 1.0F);
  ellipse_in(x_) = ellipse_in(x_).max(-greatest_stretch).min(greatest_stretch);
  map_strength_ = next_strength(map_strength_, schedule_.caution * map_->learnt_strength(map_in(x_)),
                                schedule_.least_strength);
  map_strength_ = std::min(map_strength_, schedule_.most_strength);
  // A rough loss would only hide the map's errors.
  loss_strength_ =
      next_strength(loss_strength_, loss_caution * loss_->learnt_strength(loss_in(x_)), map_strength_);
  linearise();
  const Values moved = map_in(change).abs() / map_->variances().sqrt();
  return quantile_where(moved, survey_.inner, schedule_.settled_share) < settled_step &&
         ellipse_in(change).abs().maxCoeff() < settled_ellipse;
}

Fit Rounds::result() const {
  const Unknowns doubt = doubted_pull * solve(gradient_.of_noise);
  return {
      .law = survey_.first.law.corrected(numbers_in(x_)(slope), numbers_in(x_)(bend), numbers_in(x_)(tilt)),
      .map = map_in(x_),
      .loss = loss_in(x_),
      .map_sigma = (map_->variances() + map_in(doubt).square()).sqrt(),
      .loss_sigma = (loss_->variances() + loss_in(doubt).square()).sqrt(),
      .impurity = misfit_.impurity(),
      .support = {},
      .divergence = numbers_in(x_)(divergence),
      .loss_power = survey_.first.loss_power + numbers_in(x_)(loss_slope),
      .stretch = numbers_in(x_)(stretch),
      .shear = numbers_in(x_)(shear),
      .frames = misfit_.frames()};
}

}  // namespace sdpinn::direct
