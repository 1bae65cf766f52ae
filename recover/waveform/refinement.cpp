#include "recover/waveform/refinement.hpp"

#include <algorithm>

#include "recover/numerics/streams.hpp"
#include "recover/scaled/misfit.hpp"
#include "recover/waveform/finishing.hpp"
#include "recover/waveform/schemes.hpp"

namespace sdpinn {
namespace {

// Both predictions often lie at the noise level, where either may be a little ahead by chance. So "worse"
// means a mean square miss that is 25% larger, or three standard errors larger in the part that looks like
// the signal.
bool predicts_worse(const Problem& problem, const Matrix& field, const Matrix& rival,
                    std::span<const int> sensors) {
  if (!(mean_square_miss(problem, field, sensors) < 1.25 * mean_square_miss(problem, rival, sensors)))
    return true;
  const Vector excess = misses_along_signal(problem, field, rival, sensors) -
                        misses_along_signal(problem, rival, rival, sensors);
  const auto count = static_cast<float>(excess.size());
  const float error =
      std::sqrt((excess.array() - excess.mean()).square().sum() / (count * std::max(count - 1, 1.0F)));
  return excess.mean() > 3 * error;
}

// A fit that has not seen the left-out sensors.
struct Trial {
  Fit fit;
  Matrix field;
  bool is_behind_start = false;
};

Trial tuned_trial(const RefinementTask& task, const SchemeChoice& choice, const Matrix& first_field,
                  WaveformFitter& fitter) {
  fitter.linearise(task.start.maps, first_field, Detail::rough);
  const TuningTask tuning{task.problem,   task.fitted.sensors, task.left_out,
                          choice.schemes, task.options,        task.progress};
  Trial trial{task.shared.priors.empty() ? tune(fitter, tuning) : follow(fitter, tuning, task.shared.priors),
              {}};
  trial.field = fitter.field(trial.fit);
  trial.is_behind_start =
      task.start_is_blind && predicts_worse(task.problem, trial.field, first_field, task.left_out);
  return trial;
}

}  // namespace

bool has_waveform_solver(const Equation& equation) {
  const std::optional<WaveTerms> terms = wave_terms(equation);
  return terms && !terms->has_divergence_form;
}

// Sensors on the rim are the last to be left out, since they alone constrain the wave that comes in there.
std::vector<int> choose_left_out(const Problem& problem, const RecoverOptions& options) {
  const Grid& grid = problem.grid;
  std::vector<int> sensors = problem.sensors;
  Random(options.seed, stream::left_out).shuffle(sensors);
  std::ranges::stable_partition(sensors, [&](int location) {
    const int x = location / grid.ny, y = location % grid.ny;
    return x > 0 && x < grid.nx - 1 && (grid.is_line() || (y > 0 && y < grid.ny - 1));
  });
  sensors.resize(
      static_cast<std::size_t>(std::ceil(options.refinement.left_out * static_cast<double>(sensors.size()))));
  return sensors;
}

MapReport report_map(const Problem& problem, std::size_t k, const MapPrior& prior, const Matrix& map,
                     const Matrix& sigma) {
  const Coefficient& coefficient = problem.coefficients[k];
  // A larger sigma counts as undetermined. It is a tenth of c2, and for alpha a fifth of a strong damping.
  const float open_sigma = coefficient.leading ? 0.1F * map.mean() : 0.2F;
  return {.prior = prior.kind,
          .prior_scale = prior.scale * coefficient.unit,
          .rank = prior.rank > 0 ? prior.rank : std::min(problem.grid.nx, problem.grid.ny),
          .has_sharp_edges = prior.band != nullptr,
          .open_sigma = open_sigma * coefficient.unit,
          .open_share = (sigma.array() > open_sigma).cast<double>().mean()};
}

Refinement refine(const RefinementTask& task) {
  Stopwatch watch;
  const Problem& problem = task.problem;
  const Matrix first_field = task.start.field(every_frame(problem.grid));
  SchemeChoice choice = candidate_schemes(problem, task.start.maps[task.terms.c2], task.options.refinement);
  if (!task.shared.priors.empty())
    choice.schemes = {task.shared.has_five_point_stencil ? choice.schemes.back() : choice.schemes.front()};
  WaveformFitter fitter(task.fitted, task.terms, task.start, choice.schemes.front(), choice.max_c2);
  const Trial trial = tuned_trial(task, choice, first_field, fitter);

  Refinement result;
  WaveformReport& report = result.report;
  result.seconds[Phase::tuning] = watch.lap();
  report.scheme = trial.fit.scheme;
  report.keeps_start = trial.is_behind_start;
  result.choices = {shared_priors(problem, trial.fit), report.has_five_point_stencil()};
  result.check = check_field(problem, report.keeps_start ? first_field : trial.field, task.left_out);

  fitter.use_data(problem);
  Fit fit = fitter.improve(trial.fit, task.options.refinement.iterations);
  report.has_converged = fit.has_converged;
  result.sigmas = fitter.sigmas(fit);
  result.field = report.keeps_start ? first_field : fitter.field(fit);
  finish_maps(problem, task.terms, task.options, fit, result.sigmas);
  result.fitted_maps = fit.maps;
  result.maps = report.keeps_start ? task.start.maps : fit.maps;
  for (std::size_t k = 0; k < fit.maps.size(); ++k) {
    Matrix& sigma = result.sigmas[k];
    if (report.keeps_start)
      sigma = (sigma.cwiseAbs2() + (result.maps[k] - fit.maps[k]).cwiseAbs2()).cwiseSqrt();
    report.maps.push_back(report_map(problem, k, fit.priors[k], result.maps[k], sigma));
  }
  result.seconds[Phase::last_fit] = watch.lap();
  return result;
}

}  // namespace sdpinn
