#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "baselines/completion.hpp"
#include "baselines/fd_ols.hpp"
#include "baselines/options.hpp"
#include "common/files/input_log.hpp"
#include "common/mask.hpp"
#include "common/numerics/random.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();
constexpr int folds = 3;                  // of the cross-validation that chooses tau
constexpr double held_out_share = 0.15;   // of the known entries, in each fold
constexpr double trial_tolerance = 1e-2;  // the relative misfit at which those trials stop

// By the coefficient's name; absent where no rank is asked for.
std::map<std::string, int> target_ranks(const std::string& text, const Equation& equation) {
  std::map<std::string, int> ranks;
  if (text == "auto") return ranks;
  for (const std::string& item : split(text, ',')) {
    const auto sides = split(item, '=');
    const double rank = parse_number(trim(sides.back())).value_or(0);
    const bool is_rank = sides.size() <= 2 && rank >= 1 && rank <= 1e6 && rank == std::floor(rank);
    bool used = false;
    for (const Term& term : equation.terms) {
      if (!is_rank || (sides.size() == 2 && term.name != trim(sides[0]))) continue;
      ranks[term.name] = static_cast<int>(rank);
      used = true;
    }
    if (!used) {
      throw InputError(fmt::format("{} is '{}', and must be auto, a number from 1 up, or a list such as {}=3",
                                   flag("rank"), text, equation.terms.back().name));
    }
  }
  return ranks;
}

// The "ladder" of the taus to try. They rise by factors of 3, from near the whole map's likely Frobenius
// norm.
std::vector<double> tau_ladder(const Map& known) {
  double squares = 0;
  for (const double value : known) squares += std::isfinite(value) ? value * value : 0;
  const double norm = std::sqrt(squares / count_known(known) * known.size());
  return {norm / 3, norm, 3 * norm, 9 * norm, 27 * norm};
}

// Calls visit(rung, completion) up the ladder, each run starting from the one before, until it returns false.
template <class Visit>
void climb(const Map& known, int rows, const std::vector<double>& ladder, Thresholding settings,
           Visit visit) {
  Completion last;
  for (std::size_t rung = 0; rung < ladder.size(); ++rung) {
    // Y = X + tau * (a subgradient), and X changes little, so Y - X is rescaled to the new tau.
    for (std::size_t i = 0; i < last.dual.size(); ++i) {
      if (!std::isfinite(known[i])) continue;
      last.dual[i] = last.map[i] + (last.dual[i] - last.map[i]) * (ladder[rung] / settings.tau);
    }
    settings.tau = ladder[rung];
    last = complete(known, rows, settings, last.dual);
    if (!visit(rung, last)) return;
  }
}

double tau_by_held_out_entries(const Map& known, int rows, const SvtOptions& options) {
  std::vector<std::size_t> entries;
  for (std::size_t i = 0; i < known.size(); ++i) {
    if (std::isfinite(known[i])) entries.push_back(i);
  }
  Random(options.seed).shuffle(entries);
  const auto held_out = static_cast<std::size_t>(held_out_share * entries.size());
  const auto ladder = tau_ladder(known);
  if (held_out == 0) return ladder.back();
  std::vector<double> errors(ladder.size());
  for (int fold = 0; fold < folds; ++fold) {
    const std::vector left_out(entries.begin() + fold * held_out, entries.begin() + (fold + 1) * held_out);
    Map rest = known;
    for (const std::size_t i : left_out) rest[i] = unknown;
    climb(rest, rows, ladder, {0, {}, options.iterations, trial_tolerance},
          [&](std::size_t rung, const Completion& trial) {
            for (const std::size_t i : left_out) errors[rung] += std::pow(trial.map[i] - known[i], 2);
            return true;
          });
  }
  return ladder[std::ranges::min_element(errors) - errors.begin()];
}

// The least tau on the ladder that gives at most this rank, or else the greatest.
double tau_by_rank(const Map& known, int rows, int rank, const SvtOptions& options) {
  const auto ladder = tau_ladder(known);
  double tau = 0;
  climb(known, rows, ladder, {0, {}, options.iterations, options.tolerance},
        [&](std::size_t rung, const Completion& trial) {
          tau = ladder[rung];
          return trial.rank > rank;
        });
  return tau;
}

// Thresholding leaves zeros in a row or a column that has no known entry, and they are no estimate.
std::size_t blank_unconstrained(Map& map, const Map& known, const Grid& grid) {
  std::vector<bool> in_row(grid.nx), in_column(grid.ny);
  for (std::size_t i = 0; i < known.size(); ++i) {
    if (std::isfinite(known[i])) in_row[i / grid.ny] = in_column[i % grid.ny] = true;
  }
  for (std::size_t i = 0; i < map.size(); ++i) {
    if (!in_row[i / grid.ny] || !in_column[i % grid.ny]) map[i] = unknown;
  }
  return map.size() - count_known(map);
}

void complete_map(const std::string& name, const Map& known, std::optional<int> rank,
                  const SvtOptions& options, Recovery& recovery) {
  const int rows = recovery.grid.nx;
  double mean = 0;
  for (const double value : known) mean += options.subtract_mean && std::isfinite(value) ? value : 0;
  mean /= count_known(known);
  Map centred = known;
  for (double& value : centred) value -= mean;

  const double tau = options.tau ? *options.tau
                     : rank      ? tau_by_rank(centred, rows, *rank, options)
                                 : tau_by_held_out_entries(centred, rows, options);
  Completion result = complete(centred, rows, {tau, options.delta, options.iterations, options.tolerance});
  if (!std::isfinite(result.misfit)) {
    throw InputError(
        fmt::format("the thresholding of {} diverged; a {} under 2 always converges", name, flag("delta")));
  }
  const bool converged = result.misfit <= options.tolerance;
  if (!converged) {
    recovery.warnings.push_back(fmt::format(
        "the thresholding of {} did not converge: its misfit is {:.2g} after {} iterations; raise {}", name,
        result.misfit, result.iterations, flag("iterations")));
  }
  if (rank && result.rank > *rank) {
    recovery.warnings.push_back(fmt::format(
        "thresholding gives {} rank {}; it was cut to rank {}, and no longer fits the known entries", name,
        result.rank, *rank));
    result.map = truncate_rank(result.map, rows, *rank);
    result.rank = *rank;
  }
  Map& map = recovery.maps[name] = result.map;
  for (std::size_t i = 0; i < map.size(); ++i)
    map[i] = !rank && std::isfinite(known[i]) ? known[i] : map[i] + mean;
  if (const std::size_t blank = blank_unconstrained(map, known, recovery.grid); blank > 0) {
    recovery.warnings.push_back(
        fmt::format("{} has no value at {} locations, whose row or column has no known entry", name, blank));
  }
  recovery.findings[name + ".known_entries"] = std::to_string(count_known(known));
  recovery.findings[name + ".tau"] = fmt::format("{:.6g}", tau);
  recovery.findings[name + ".rank"] = std::to_string(result.rank);
  recovery.findings[name + ".iterations"] = std::to_string(result.iterations);
  recovery.findings[name + ".converged"] = converged ? "true" : "false";
}

Recovery svt_maps(const Observation& observation, const SvtOptions& options) {
  SvtOptions described = options;
  check_options(describe(described));
  const Equation equation = load_equation(options.equation);
  const auto ranks = target_ranks(options.rank, equation);
  if (observation.grid.is_line()) {
    throw InputError("the field is a line, whose maps are no matrices to complete; use the spline baseline");
  }
  check_fd_ols(observation, equation);

  Recovery recovery;
  recovery.method = "svt";
  recovery.grid = observation.grid;
  recovery.seed = options.seed;
  recovery.options = option_values(describe(described));
  for (auto& [name, known] : fd_ols(observation.grid, observation.u, equation)) {
    if (const auto given = observation.given.find(name); given != observation.given.end()) {
      for (std::size_t i = 0; i < known.size(); ++i) {
        if (std::isfinite(given->second[i])) known[i] = given->second[i];
      }
    }
    if (count_known(known) == 0) {
      throw InputError(
          fmt::format("nothing is known of {}: no value is given, and no location is measured together with "
                      "its neighbours; give some values, or use the spline baseline",
                      name));
    }
    recovery.stages["known"][name] = known;
    const auto rank = ranks.find(name);
    complete_map(name, known, rank == ranks.end() ? std::nullopt : std::optional(rank->second), options,
                 recovery);
  }
  return recovery;
}

}  // namespace

OptionTable describe(SvtOptions& options) {
  return {
      {"equation", &options.equation, "wave, lossless-wave, heat, lossy-heat, or a TOML file"},
      {"tau", &options.tau, "The threshold, in the map's units; auto chooses it on known entries left out",
       Rule::positive()},
      {"delta", &options.delta, "The step of the paper's iteration; auto uses an accelerated iteration",
       Rule::positive()},
      {"rank", &options.rank, "A target rank: 3 for every map, or alpha=2,c2=3"},
      {"subtract_mean", &options.subtract_mean, "Complete the departure from the known entries' mean"},
      {"iterations", &options.iterations, "The most iterations for one map", Rule::at_least(1)},
      {"tolerance", &options.tolerance,
       "Converged once the relative misfit on the known entries is below this", Rule::positive()},
      {"seed", &options.seed, "Picks the entries left out"},
  };
}

Recovery baseline_svt(const Observation& observation, const SvtOptions& options) {
  return with_inputs(observation.inputs, [&] {
    return within_mask(observation, [&](const Observation& inside) { return svt_maps(inside, options); });
  });
}

}  // namespace sdpinn
