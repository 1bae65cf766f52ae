#include "recover/network/settings.hpp"

#include <algorithm>
#include <numbers>

#include "recover/options.hpp"

namespace sdpinn {
namespace {

template <class T>
void fill(std::optional<T>& option, T value) {
  if (!option) option = value;
}

}  // namespace

RecoverOptions resolve_training(RecoverOptions options, const Problem& problem) {
  const bool paper = options.method == "paper";
  // How many independent traces fit in the signal's band and the record's length.
  const double traces =
      std::min(problem.top_frequency, 3.0) * problem.grid.nt * problem.grid.dt / std::numbers::pi;
  fill(options.network.width, paper ? 200 : traces <= 48 ? 64 : 128);
  fill(options.network.depth, paper ? 4 : 3);
  fill(options.network.modes, traces <= 24 ? 16 : traces <= 64 ? 32 : 64);
  fill(options.training.steps, paper ? 1100 : options.method == "separable" ? 560 : starting_steps);
  fill(options.training.rate, paper ? 4e-3 : options.method == "separable" ? 8e-3 : 5e-3);
  fill(options.loss.equation_weight, paper ? 0.3 : 1.0);
  fill(options.loss.ramp, paper ? 0.35 : 0.0);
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

}  // namespace sdpinn
