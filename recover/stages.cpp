#include "recover/stages.hpp"

#include <algorithm>
#include "recover/run/crossing_check.hpp"
#include "recover/run/direct_stage.hpp"
#include "recover/run/open_stage.hpp"
#include "recover/run/parts_check.hpp"
#include "recover/run/wave_stage.hpp"
#include "recover/verdict/verdict.hpp"

namespace sdpinn {
namespace {

// A scan of fewer locations gets no first look, since it is done within seconds anyway.
constexpr std::size_t fewest_for_first_look = 2000;

Method method_named(const std::string& name) {
  using enum Method;
  static const std::map<std::string, Method> methods{{"paper", paper},       {"separable", separable},
                                                     {"direct", direct},     {"spectral", spectral},
                                                     {"waveform", waveform}, {"refined", refined}};
  return methods.at(name);
}

DataKind kind_of(const Observation& observation, const RecoverOptions& options) {
  if (!observation.positions.empty()) return DataKind::off_grid;
  if (!observation.phasors.empty()) return DataKind::complex;
  return is_one_period(observation, options.frequency) ? DataKind::one_period : DataKind::record;
}

// Leaves `is_tiled` to the caller.
Task task_of(const Job& job) {
  const RecoverOptions& options = job.options;
  const RefinementOptions& own = options.refinement;
  const Method method = job.observation.grid.is_volume() ? Method::direct : method_named(options.method);
  const bool may_be_spectral = method == Method::spectral || method == Method::refined;
  return {.method = method,
          .data = may_be_spectral ? kind_of(job.observation, options) : DataKind::record,
          .has_waveform_solver = has_waveform_solver(job.equation),
          .is_anisotropic = options.anisotropic,
          .has_several_recordings = !job.observation.more_recordings.empty(),
          .sets_waveform_options = own.stencil || own.substeps || own.prior != "auto" ||
                                   own.prior_scale != "auto" || options.rank != "auto",
          .sets_training_steps = options.training.steps.has_value(),
          .suits_analysis = may_be_spectral && suits_analysis(job),
          .has_medium = job.medium.has_value(),
          .may_need_open_boundary = may_be_spectral && may_need_open_boundary(job)};
}

void try_open_boundary(const Job& job, Stages& done) {
  done.reports.has_tried_open_boundary = true;
  try {
    if (auto fitted = run_open(job); fitted && open_boundary_stands(fitted->second))
      std::tie(done.spectral, done.reports.spectral) = std::move(*fitted);
  } catch (const NoFit& failure) {
    // Any other obstacle is left for the usual spectral fit to report, if that fit meets it too.
    done.reports.has_open_boundary_diverged = failure.obstacle() == Obstacle::diverged;
  }
}

void run_part_of_spectral(Stage stage, const Job& job, Stages& done) {
  Reports& reports = done.reports;
  if (stage == Stage::first_tiles) {
    std::optional<Guide> guide;
    if (has_guide(reports) && !resumes_unguided(job)) guide = guide_from(done.direct, *reports.direct);
    std::tie(done.spectral.scan, reports.first_tiles) = run_first_tiles(job, guide);
    return;
  }
  std::tie(done.spectral, reports.spectral) =
      (stage == Stage::spectral ? run_spectral : run_fallback)(job, std::move(done.spectral.scan));
  if (stage == Stage::fallback || !has_guide(reports)) return;
  done.check = cross_check(done.spectral.result, *reports.spectral, done.direct, *reports.direct);
  if (done.check) reports.sigmas_apart = done.check->sigmas_apart;
}

void compare_parts(const Job& job, Stages& done) {
  Reports& reports = done.reports;
  if (!reports.direct || !reports.direct->has_wave) return;
  if (std::optional<DisagreeingParts> parts = check_parts(job, reports.direct->frequency)) {
    reports.parts = parts->report;
    done.spread_of_parts = std::move(parts->spread);
    // Recordings at two states of the tide can be mistaken for a current, so the current is dropped.
    reports.direct->current.reset();
    for (const char* name : laws::current_maps) {
      if (done.direct.maps.contains(name)) std::ranges::fill(done.direct.maps.at(name), NAN);
      if (done.direct.sigma.contains(name)) std::ranges::fill(done.direct.sigma.at(name), NAN);
    }
  }
}

// The check only names a cause for doubtful maps, so it is skipped if the data are explained.
void look_for_crossing(const Job& job, const Choice& choice, Reports& reports) {
  if (!reports.direct || job.observation.grid.is_volume()) return;
  const bool is_direct = choice.source == MapSource::direct;
  if (!is_direct && choice.source != MapSource::spectral) return;
  if (judge(reports, choice, job.equation).status == Status::explained) return;
  const double frequency = is_direct ? reports.direct->frequency : reports.spectral->frequency;
  if (frequency > 0) reports.crossing_speed = crossing_speed(job, frequency);
}

}  // namespace

Stages run_stages(const Job& job, const std::function<void(Stages)>& first_look) {
  Stages done;
  Reports& reports = done.reports;
  Task task = task_of(job);
  if (task.data == DataKind::record && task.method != Method::direct)
    done.record = record_of(job.observation, job.options);
  task.is_tiled = done.record.tiles.size() > 1;
  const auto head_start = [&] {
    return HeadStart{done.spectral.result, starts_from_spectral(task, reports)};
  };
  std::optional<TrialTile> trial;
  Decision decision = decide(task, reports);
  for (; std::holds_alternative<Stage>(decision); decision = decide(task, reports)) {
    switch (std::get<Stage>(decision)) {
      case Stage::open:
        try_open_boundary(job, done);
        break;
      case Stage::direct:
        std::tie(done.direct, reports.direct) = run_direct(job);
        if (first_look && task.method != Method::direct && has_guide(reports) &&
            job.observation.grid.locations() >= fewest_for_first_look)
          first_look({reports, {MapSource::direct}, {}, done.direct, {}, {}, {}, {}});
        compare_parts(job, done);
        break;
      case Stage::first_tiles:
      case Stage::spectral:
      case Stage::fallback:
        try {
          run_part_of_spectral(std::get<Stage>(decision), job, done);
        } catch (const NoFit& failure) {
          if (!may_change_method(task)) throw;
          reports.obstacle = failure.obstacle();
        }
        break;
      case Stage::wave:
        std::tie(done.spectral.result.u, reports.wave) =
            run_wave(job, done.record.observation, done.spectral);
        break;
      case Stage::network:
        std::tie(done.network, reports.network) = run_network(job, done.record, reports.spectral.has_value());
        break;
      case Stage::trial:
        std::tie(trial, reports.trial) = run_trial(job, done.record, head_start());
        break;
      case Stage::waveform:
        std::tie(done.waveform, reports.waveform) =
            run_waveform(job, done.record, head_start(), std::exchange(trial, {}));
        break;
    }
  }
  done.choice = std::get<Choice>(decision);
  look_for_crossing(job, done.choice, reports);
  return done;
}

}  // namespace sdpinn
