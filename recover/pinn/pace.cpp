#include "recover/pinn/pace.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "recover/pinn/settings.hpp"

namespace sdpinn {
namespace {

// The "ramp" is the first part of a run, over which the equation's weight rises to its full value.
constexpr double data_alone = 0.35;  // the share of the ramp during which only the data are fitted
constexpr double given_ramp = 1.43;  // the given values reach their full weight after this many ramps
constexpr double first_equation_weight = 0.01;  // the multiplier from which the weight of (12) rises
constexpr double first_given_weight = 0.001;    // the multiplier from which the weight of (15) rises
// Without a ramp, the maps take this share of the steps to go from coarse to fine.
constexpr double coarse_share = 0.3;

double rate_factor(const TrainingOptions& options, int frames, int step) {
  if (options.schedule == "inverse") {
    // An epoch is one sweep over the frames: 18 steps in the authors' runs.
    const int epoch_steps = options.sweep_frames > 0 ? (frames - 1) / options.sweep_frames + 1 : 18;
    const int epoch = step / epoch_steps;
    return 1 / (1 + 2.5e-4 * epoch);
  }
  const double done = static_cast<double>(step) / *options.steps;
  const double warm_up = std::min(1.0, (step + 1) / (0.04 * *options.steps));
  return warm_up * (0.01 + 0.495 * (1 + std::cos(std::numbers::pi * done)));
}

// How far `at` lies on the way from `from` to `to`, from 0 to 1.
double share_of_way(double at, double from, double to) {
  return std::clamp((at - from) / (to - from), 0.0, 1.0);
}

}  // namespace

// u = 0 satisfies the equation, and a network that is held to the equation too early stays there. So the
// equation's weight is ramped up.
//
// The maps stay fixed until the equation counts. A given value fixes only a product of two factors, so on its
// own it gives each row and column an arbitrary sign and size, which the equation cannot undo where the wave
// is weak. So the equation shapes the maps first, from coarse to fine, and the given values come in later.
Pace pace_at(const RecoverOptions& options, const Problem& problem, int step) {
  const double rate = rate_factor(options.training, problem.grid.nt, step), ramp = *options.loss.ramp;
  if (ramp == 0) {
    // The authors' initial values are too rough to be smoothed, and a saved start would lose its details.
    const bool starts_coarse =
        options.network.init == "tuned" && options.training.start.empty() && has_few_given(problem);
    return {rate, rate, 1, 1,
            starts_coarse ? share_of_way(step, 0, coarse_share * *options.training.steps) : 1};
  }
  const double done = step / (ramp * *options.training.steps);
  if (done < data_alone) return {rate, 0, 0, 0, 0};
  const double of_equation = share_of_way(done, data_alone, 1),
               of_given = share_of_way(done, data_alone, given_ramp);
  return {rate, rate, std::pow(first_equation_weight, 1 - of_equation),
          std::pow(first_given_weight, 1 - of_given), of_equation};
}

}  // namespace sdpinn
