#include "recover/run/region.hpp"

#include "common/numerics/quantile.hpp"
#include "recover/pinn/settings.hpp"
#include "recover/run/stored_training.hpp"
#include "recover/waveform/resampling.hpp"

namespace sdpinn {
namespace {

Problem problem_of(const RegionTask& task) {
  Problem problem = make_problem(task.observation, task.equation, task.options.network.scaling);
  problem.frame_step = task.frame_step;
  return problem;
}

Span widened(const Span& span, int margin, int length) {
  const int first = std::max(span.first - margin, 0);
  return {first, std::min(span.first + span.count + margin, length) - first};
}

// The wave that a tile's fit starts from. Its margin is cut from the scan's own wave, and is guessed only
// beyond the scan's rim.
Matrix first_wave(const Problem& problem, const ScanStart& start, const Sampling& sampling) {
  const auto& [x, y] = start.tile;
  const int margin_x = sampling.margin, margin_y = start.grid.is_line() ? 0 : margin_x;
  const Tile wide{widened(x, margin_x, start.grid.nx), widened(y, margin_y, start.grid.ny)};
  const Matrix known = scale_field(problem, cut_values(start.u, start.grid, wide));
  const Matrix all = resampled({wide.x.count, wide.y.count, start.grid.nt},
                               known.array().isFinite().select(known, 0.0F), sampling);
  const Tile own{{x.first - wide.x.first, x.count + 2 * margin_x},
                 {y.first - wide.y.first, y.count + 2 * margin_y}};
  Matrix wave(own.nodes(), all.cols());
  for (int node = 0; node < own.nodes(); ++node)
    wave.row(node) = all.row(own.node_in_scan(node, wide.y.count + 2 * margin_y));
  return wave;
}

// The start's maps are NaN where the scan has no sensors. Those gaps get the map's median.
FirstGuess first_guess_of(const Problem& problem, const ScanStart& start) {
  Matrices maps = scale_maps(problem, cut_maps(start.maps, start.grid, start.tile));
  for (std::size_t k = 0; k < maps.size(); ++k) {
    const double usual = median_of(maps[k].reshaped());
    maps[k] = maps[k].array().isFinite().select(
        maps[k], std::isnan(usual) ? problem.coefficients[k].level : static_cast<float>(usual));
  }
  return {maps, [&](const Sampling& sampling) { return first_wave(problem, start, sampling); }};
}

}  // namespace

FittedRegion train_region(const RegionTask& task, const std::optional<Network>& start) {
  Stopwatch watch;
  const Problem problem = problem_of(task);
  const RecoverOptions options = resolve_training(task.options, problem);
  const TrainedNetwork network = train(problem, options, task.progress, training_store(task.training), start);
  const Matrix field = network.field(every_frame(problem.grid));
  return {{.maps = restore_maps(problem, network.maps),
           .sigma = {},
           .u = restore_field(problem, field),
           .history = network.history,
           .network = network.network},
          {.tile = {},
           .check = check_field(problem, field),
           .network = report_of(options, problem),
           .seconds = {{Phase::training, watch.lap()}}}};
}

FittedRegion refine_region(const RegionTask& task, const std::optional<ScanStart>& start,
                           const SharedChoices& shared) {
  Stopwatch watch;
  const Problem problem = problem_of(task);
  const RecoverOptions options = resolve_training(task.options, problem);
  const std::vector<int> left_out = choose_left_out(problem, options);
  const Problem fitted = without_sensors(problem, left_out);
  FittedRegion region;
  TrainedNetwork network;
  FirstGuess guess;
  if (start) {
    guess = first_guess_of(problem, *start);
  } else {
    RecoverOptions of_network = options;
    of_network.method = "separable";
    network = train(fitted, of_network, task.progress, training_store(task.training));
    guess = {network.maps, [&](const Sampling& sampling) { return network.field(sampling); }};
    region.report.network = report_of(options, problem);
    region.report.seconds[Phase::training] = watch.lap();
  }
  const Refinement fit = refine({problem, fitted, left_out, wave_terms(task.equation).value(), guess, !start,
                                 shared, options, task.progress});
  region.estimate = {restore_maps(problem, fit.maps),        restore_maps(problem, fit.sigmas),
                     restore_field(problem, fit.field),      restore_maps(problem, guess.maps),
                     restore_maps(problem, fit.fitted_maps), network.history};
  region.report.check = fit.check;
  region.report.waveform = fit.report;
  add_to(region.report.seconds, fit.seconds);
  region.choices = fit.choices;
  return region;
}

}  // namespace sdpinn
