#include "recover/pinn/trainer.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <stdexcept>

#include "common/wording.hpp"
#include "recover/pinn/low_rank_maps.hpp"
#include "recover/pinn/optimiser.hpp"
#include "recover/pinn/pace.hpp"
#include "recover/pinn/reference_steps.hpp"
#include "recover/pinn/saved_network.hpp"
#include "recover/pinn/settings.hpp"
#include "recover/pinn/slopes.hpp"

namespace sdpinn {
namespace {

constexpr int history_points = 200;     // the losses are recorded at about this many steps
constexpr int soap_refresh_steps = 20;  // the steps between renewals of SOAP's eigenbases
constexpr std::chrono::seconds checkpoint_interval(3);

using NamedLosses = std::vector<std::pair<std::string, double>>;

// The maps are kept after these eighths of the steps.
constexpr std::array kept_eighths{1, 2, 4, 6};

std::unique_ptr<FieldModel> make_field_model(const Problem& problem, const RecoverOptions& options) {
  if (options.method == "paper") return make_paper_model(problem, options);
  if (options.method == "separable") return make_separable_model(problem, options);
  throw std::invalid_argument("there is no network called " + options.method);
}

class Trainer {
 public:
  Trainer(const Problem& problem, const RecoverOptions& options, const std::optional<Network>& start)
      : problem_(problem),
        options_(options),
        model_(make_field_model(problem, options)),
        map_model_(make_map_model(problem, options)),
        layers_(model_->initial_layers()),
        map_parameters_(map_model_->initial_parameters()),
        optimiser_(all_parameters(), options.training.optimiser == "adam" ? 0 : soap_refresh_steps),
        gradients_{zeros_like(layers_), zeros_like(with_slopes(problem, map_model_->maps(map_parameters_)))} {
    if (start) start_from(*start, problem, options, *map_model_, layers_, map_parameters_);
  }

  NamedLosses take_step() {
    const Pace pace = pace_at(options_, problem_, step_);
    const auto [data, equation, given, sign] =
        options_.training.reference ? step_of_reference(pace) : tuned_step(pace);
    NamedLosses losses{{"data", data}, {"equation", equation}, {"given", given}, {"sign", sign}};
    const int steps = *options_.training.steps;
    if (step_ % std::max(steps / history_points, 1) == 0 || step_ + 1 == steps) {
      history_.steps.push_back(step_);
      for (const auto& [name, value] : losses) history_.losses[name].push_back(value);
    }
    ++step_;
    if (std::ranges::any_of(kept_eighths, [&](std::int64_t eighths) { return step_ == steps * eighths / 8; }))
      earlier_maps_[step_] = present_maps();
    return losses;
  }

  int step() const { return step_; }

  TrainingState state() {
    if (reference_) reference_->fetch();
    std::vector<Matrix*> matrices = optimiser_.state();
    for (Matrix* parameter : parameters()) matrices.push_back(parameter);
    return {step_, matrices, history_, earlier_maps_};
  }

  TrainedNetwork finish() {
    if (options_.training.reference) start_reference();
    Matrices maps = present_maps();
    // In scaled units the data's mean square is 1 at most, so such a loss means divergence, and not a poor
    // fit.
    if (!(history_.losses.at("data").back() < 1e3)) diverged();
    for (const Matrix& map : maps) {
      if (!map.allFinite()) diverged();
    }
    clip_to_signs(problem_, maps);
    TrainedNetwork trained{
        std::move(maps), std::move(history_),
        [model = model_, layers = layers_](const Sampling& at) { return model->field(layers, at); },
        network_of(problem_, options_, layers_, map_parameters_)};
    for (const auto& [step, earlier] : earlier_maps_)
      trained.network->earlier_maps[step] = restore_maps(problem_, earlier);
    if (!reference_) return trained;
    const Sampling first_frame{0, {0}};
    if (!trained.field(first_frame).isApprox(reference_->field(first_frame), 1e-2F)) trained.network.reset();
    trained.field = [reference = reference_](const Sampling& at) { return reference->field(at); };
    return trained;
  }

 private:
  Matrices present_maps() {
    if (reference_) reference_->fetch();
    return map_model_->maps(map_parameters_);
  }

  reference::Losses tuned_step(const Pace& pace) {
    const Matrices maps = present_maps();
    const auto equation_weight = static_cast<float>(*options_.loss.equation_weight * pace.equation_weight);
    const FieldLosses field =
        model_->evaluate(layers_, with_slopes(problem_, maps), step_, equation_weight, gradients_);
    Matrices by_maps = through_slopes(problem_, gradients_.maps);
    const double smoothing = options_.method == "paper" ? 0 : pace.equation_weight * options_.loss.smoothing;
    LossOptions weights = options_.loss;
    weights.given_weight *= pace.given_weight;
    const MapLosses map = add_map_losses(problem_, weights, smoothing, maps, by_maps);
    if (!std::isfinite(field.data + field.equation + map.given + map.sign + map.roughness)) diverged();
    descend(map_model_->gradients(map_parameters_, by_maps), pace);
    map_model_->limit(pace.detail, map_parameters_);
    return {field.data, field.equation, map.given, map.sign};
  }

  // The reference copies the state when it is made, so call this only after any checkpoint has been loaded.
  void start_reference() {
    if (reference_) return;
    reference_ = std::make_shared<ReferenceSteps>(problem_, options_, step_, static_cast<int>(layers_.size()),
                                                  parameters(), optimiser_.state());
  }

  reference::Losses step_of_reference(const Pace& pace) {
    start_reference();
    const LossOptions& loss = options_.loss;
    const reference::Losses losses = reference_->take_step(
        {loss.data_weight, *loss.equation_weight * pace.equation_weight,
         loss.given_weight * pace.given_weight, loss.sign_weight},
        pace.network_rate * *options_.training.rate, pace.factor_rate * options_.training.factor_rate);
    if (!std::isfinite(losses.data + losses.equation + losses.given + losses.sign)) diverged();
    return losses;
  }

  [[noreturn]] void diverged() const {
    throw std::runtime_error(fmt::format("training diverged at step {}; lower {} and {}", step_, flag("rate"),
                                         flag("factor-rate")));
  }

  Matrices all_parameters() const {
    Matrices all = layers_;
    all.insert(all.end(), map_parameters_.begin(), map_parameters_.end());
    return all;
  }

  std::vector<Matrix*> parameters() {
    std::vector<Matrix*> all;
    for (Matrices* group : {&layers_, &map_parameters_}) {
      for (Matrix& matrix : *group) all.push_back(&matrix);
    }
    return all;
  }

  void descend(const Matrices& by_map_parameters, const Pace& pace) {
    std::vector<const Matrix*> gradients;
    gradients.reserve(layers_.size() + map_parameters_.size());
    for (const Matrix& gradient : gradients_.layers) gradients.push_back(&gradient);
    for (const Matrix& gradient : by_map_parameters) gradients.push_back(&gradient);
    std::vector<float> rates(layers_.size(), static_cast<float>(pace.network_rate * *options_.training.rate));
    rates.resize(gradients.size(),
                 static_cast<float>(pace.factor_rate * map_model_->rate(options_.training)));
    optimiser_.update(step_, parameters(), gradients, rates);
  }

  const Problem& problem_;
  const RecoverOptions& options_;
  std::shared_ptr<FieldModel> model_;
  std::unique_ptr<MapModel> map_model_;
  std::shared_ptr<ReferenceSteps> reference_;  // while it trains, the parameters here are stale
  Matrices layers_, map_parameters_;
  Optimiser optimiser_;
  FieldGradients gradients_;
  LossHistory history_;
  std::map<int, Matrices> earlier_maps_;
  int step_ = 0;
};

}  // namespace

TrainedNetwork train(const Problem& problem, const RecoverOptions& options, const ProgressCallback& progress,
                     const TrainingStore& store, const std::optional<Network>& start) {
  using Clock = std::chrono::steady_clock;
  Trainer trainer(problem, options, start);
  if (store.load) store.load(trainer.state());
  const int steps = *options.training.steps;
  auto saved = Clock::now();
  while (trainer.step() < steps) {
    NamedLosses losses = trainer.take_step();
    const bool go_on = !progress || progress({"training", trainer.step(), steps, std::move(losses)});
    if (store.save && (!go_on || trainer.step() == steps || Clock::now() - saved > checkpoint_interval)) {
      store.save(trainer.state());
      saved = Clock::now();
    }
    if (!go_on) throw Interrupted(fmt::format("stopped at step {} of {}", trainer.step(), steps));
  }
  return trainer.finish();
}

}  // namespace sdpinn
