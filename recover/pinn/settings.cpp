#include "recover/pinn/settings.hpp"

#include <algorithm>
#include <numbers>

#include "recover/pinn/pace.hpp"
#include "recover/scaled/by_coefficient.hpp"

namespace sdpinn {
namespace {

template <class T>
void fill(std::optional<T>& option, T value) {
  if (!option) option = value;
}

struct Schedule {
  int steps;
  double rate;
};

Schedule schedule_for(const std::string& method, const Problem& problem) {
  // The maps also converge slowly under an equation without u_tt, such as that of heat or of drift.
  const bool is_slow = !problem.oscillates || has_few_given(problem);
  if (method == "paper") return is_slow ? Schedule{1500, 3e-3} : Schedule{1100, 4e-3};
  if (method == "separable") return is_slow ? Schedule{800, 5e-3} : Schedule{560, 8e-3};
  return {starting_steps, 5e-3};
}

// The reference keeps the whole training on the device. But it has only Adam, and only low-rank maps that are
// never low-pass filtered.
bool reference_takes_same_steps(const RecoverOptions& options, const Problem& problem) {
  return options.method == "paper" && options.training.optimiser == "adam" &&
         map_form_of(options) == MapForm::low_rank && problem.slopes.empty() &&
         pace_at(options, problem, 0).detail >= 1;
}

}  // namespace

bool has_few_given(const Problem& problem) {
  constexpr Eigen::Index locations_for_each = 20;  // "few" is under one given value for so many locations
  return std::ranges::any_of(problem.coefficients, [](const Coefficient& coefficient) {
    const Eigen::Index given = coefficient.given.array().isFinite().count();
    return given > 0 && given * locations_for_each < coefficient.given.size();
  });
}

Activation activation_of(const RecoverOptions& options) {
  static const std::map<std::string, Activation> named{
      {"tanh", Activation::tanh}, {"sine", Activation::sine}, {"gelu", Activation::gelu}};
  return named.at(options.network.activation);
}

MapForm map_form_of(const RecoverOptions& options) {
  static const std::map<std::string, MapForm> named{
      {"low-rank", MapForm::low_rank}, {"full", MapForm::full}, {"network", MapForm::network}};
  return named.at(options.network.maps);
}

std::string optimiser_of(const TrainingOptions& options) {
  return options.reference ? "adam" : options.optimiser;
}

RecoverOptions resolve_training(RecoverOptions options, const Problem& problem) {
  const bool paper = options.method == "paper";
  // How many independent traces fit in the signal's band and the record's length.
  const double traces =
      std::min(problem.top_frequency, 3.0) * problem.grid.nt * problem.grid.dt / std::numbers::pi;
  fill(options.network.width, paper ? 200 : traces <= 48 ? 64 : 128);
  fill(options.network.depth, paper ? 4 : 3);
  fill(options.network.modes, traces <= 24 ? 16 : traces <= 64 ? 32 : 64);
  const Schedule schedule = schedule_for(options.method, problem);
  fill(options.training.steps, schedule.steps);
  fill(options.training.rate, schedule.rate);
  fill(options.loss.equation_weight, paper ? 0.3 : 1.0);
  fill(options.loss.ramp, paper && options.training.start.empty() ? 0.35 : 0.0);
  options.training.optimiser = optimiser_of(options.training);
  if (options.device != "cpu" && reference_takes_same_steps(options, problem))
    options.training.reference = true;
  return options;
}

std::vector<int> requested_ranks(const RecoverOptions& options, const Problem& problem) {
  std::vector<int> ranks;
  for (const Coefficient& coefficient : problem.coefficients) {
    ranks.push_back(rank_for(options, coefficient.term));
  }
  return ranks;
}

std::vector<int> network_ranks(const RecoverOptions& options, const Problem& problem) {
  std::vector<int> ranks = requested_ranks(options, problem);
  for (int& rank : ranks) {
    if (rank == 0) rank = options.method == "paper" ? 5 : 8;
    rank = std::min({rank, problem.grid.nx, problem.grid.ny});
  }
  return ranks;
}

NetworkReport report_of(const RecoverOptions& resolved, const Problem& problem) {
  return {*resolved.network.width,  *resolved.network.depth,         *resolved.network.modes,
          *resolved.training.steps, *resolved.training.rate,         *resolved.loss.equation_weight,
          *resolved.loss.ramp,      network_ranks(resolved, problem)};
}

}  // namespace sdpinn
