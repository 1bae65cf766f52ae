#include "recover/plan.hpp"

#include <algorithm>
#include <cmath>

#include "recover/verdict/departures.hpp"
#include "recover/verdict/verdict.hpp"

namespace sdpinn {
namespace {

// An exact equation leaves the white noise and the solver's own error. The misfit may be this many times the
// noise.
constexpr double most_over_noise = 1.1;
constexpr double solver_error = 0.015;  // the solver's own error, as a share of the signal
// The same where the spectral fit suspects that the data depart from the equation.
constexpr double solver_error_in_doubt = 0.006;
// The trial tile may have this many times the solver's error before the scan's waveform fit is given up.
constexpr double doubt_of_one_tile = 2;
// A slower fit goes on to the later tiles only if, on the first, it has cut the quicker fit's sigma to this
// share. The waveform fit needs that margin, since it takes less care over its later tiles.
constexpr double worthwhile_sigma = 0.7;

// The spectral fit has strayed if its map lies further than this from the direct fit's, in the direct fit's
// sigmas. Sound fits lie about one sigma apart.
constexpr double most_sigmas_apart = 2.6;
constexpr double least_sigmas_apart = 1;   // the floor of that limit
constexpr double sigmas_per_residual = 6;  // the limit falls by this times the spectral fit's residual
// Below this share of the equation's largest term, the spectral fit's residual counts as small.
constexpr double close_residual = 0.02;

bool is_determined(const Reports& reports) {
  return reports.spectral && judge(*reports.spectral).status != Status::undetermined;
}

// On a large scan a network costs more than all else, so it runs only if its number of steps was set.
bool wants_network(const Task& task) { return !task.is_tiled || task.sets_training_steps; }

bool reaches_noise(const RegionsReport& fit, const SpectralReport& spectral, double doubt = 1) {
  const double excused = departures_in(spectral).all.empty() ? solver_error : solver_error_in_doubt;
  return fit.band.misfit < std::hypot(most_over_noise * fit.band.noise, doubt * excused);
}

// In data made by the 5-point stencil, its errors mislead the spectral fit about sigma and anisotropy.
bool has_five_point_stencil(const RegionsReport& fit) {
  return fit.typical().waveform && fit.typical().waveform->has_five_point_stencil();
}

bool cuts_sigma_to(double share, const RegionsReport& fit) {
  return has_five_point_stencil(fit) || fit.sigma_over_spectral < share;
}

std::optional<Reason> task_against_waveform(const Task& task) {
  if (task.data == DataKind::off_grid) return Reason::sensors_off_grid;
  if (task.data == DataKind::complex) return Reason::complex_data;
  if (task.data == DataKind::one_period) return Reason::one_period;
  if (!task.has_waveform_solver) return Reason::other_equation;
  if (task.is_anisotropic) return Reason::anisotropy_asked;
  if (task.has_several_recordings) return Reason::several_recordings;
  if (task.has_medium) return Reason::medium_asked;
  return std::nullopt;
}

// A reason not to take the waveform fit's maps, from the reports so far.
std::optional<Reason> evidence_against_waveform(const Task& task, const Reports& reports) {
  const SpectralReport& spectral = *reports.spectral;
  if (departures_in(spectral).are_plain) return Reason::data_depart;
  if (const auto& trial = reports.trial) {
    if (!reaches_noise(*trial, spectral, doubt_of_one_tile)) return Reason::trial_falls_short;
    if (!cuts_sigma_to(worthwhile_sigma, *trial)) return Reason::trial_gains_little;
  }
  if (const auto& fit = reports.waveform) {
    if (task.is_tiled && !cuts_sigma_to(1, *fit)) return Reason::smaller_sigma;
    // A false isotropic map can fit anisotropic data down to the noise.
    if (spectral.hints_at_anisotropy && spectral.is_broadband && !has_five_point_stencil(*fit))
      return Reason::anisotropy_hinted;
    if (!reaches_noise(*fit, spectral) || fit->keeps_start()) return Reason::waveform_falls_short;
  }
  return std::nullopt;
}

bool strays(double sigmas_apart, double residual) {
  return sigmas_apart > std::max(most_sigmas_apart - sigmas_per_residual * residual, least_sigmas_apart);
}

// The first tiles have the most signal. If they leave a large residual, and either stray from the direct
// fit's map or have hardly a smaller sigma, the later tiles will not improve on the direct fit.
std::optional<Reason> first_tiles_against_spectral(const Task& task, const Reports& reports) {
  const auto& first_tiles = reports.first_tiles;
  if (task.method != Method::refined || !first_tiles || first_tiles->are_all_tiles) return std::nullopt;
  if (first_tiles->residual > loose_residual && strays(first_tiles->sigmas_apart, first_tiles->residual))
    return Reason::spectral_strays;
  if (first_tiles->residual > close_residual && first_tiles->sigma_over_direct > worthwhile_sigma)
    return Reason::spectral_gains_little;
  return std::nullopt;
}

// Whether a small residual is proof enough of the spectral fit's map. On a line a false map can satisfy the
// equation, and on a plane hardly. The limit is wider with a source inside, which the direct fit cannot
// model.
bool speaks_for_itself(const SpectralReport& spectral) {
  return !spectral.is_line &&
         spectral.residual < (spectral.sources.empty() ? close_residual : loose_residual);
}

// A strong disturbance can mislead the spectral fit, but cannot dominate the wavenumber analysis. So the
// direct fit, which starts from that analysis, overrules a spectral fit that lies far from it.
bool has_strayed(const Reports& reports) {
  if (!analysis_can_judge(reports)) return false;
  return !is_determined(reports) ||
         (!speaks_for_itself(*reports.spectral) && strays(*reports.sigmas_apart, reports.spectral->residual));
}

// Where the spectral fit's residual is well above the direct fit's, its maps get false details. On the
// suite's plates and tissue the direct fit then has as little as a third of the error.
bool is_looser_than_direct(const Reports& reports) {
  constexpr double over_normalised_residual = 1.5;  // the most that the ratio of the two residuals may be
  // A spectral fit with a smaller residual than this is excused, if it also has the smaller sigma.
  constexpr double harmless_residual = 0.008;
  if (!has_guide(reports) || !reports.spectral || judge(*reports.spectral).aliased_at) return false;
  const SpectralReport& spectral = *reports.spectral;
  if (reports.direct->growth) return false;
  // A uniform map has no false details, provided that the data fix it and both fits follow the same mode.
  if (spectral.uniform_speed && reports.sigmas_apart && judge(spectral).open_maps.empty()) return false;
  const double sigma_over_direct = reports.first_tiles->sigma_over_direct;
  if (spectral.residual < harmless_residual && sigma_over_direct < 1) return false;
  // A second mode raises only the direct fit's residual, so a larger sigma counts against the spectral fit
  // too.
  return spectral.residual * std::max(sigma_over_direct, 1.0) >
         over_normalised_residual * reports.direct->normalised_residual;
}

// The choice that holds unless a later report overturns it.
Choice favourite(const Task& task, const Reports& reports) {
  using enum MapSource;
  if (task.method == Method::direct) return {direct};
  if (task.method == Method::spectral) return {spectral};
  if (task.method == Method::waveform) return {waveform};
  if (task.method != Method::refined) return {network};
  const std::optional<Reason> ruled_out = task_against_waveform(task);
  if (task.sets_waveform_options && !ruled_out) return {waveform, Reason::own_options_set};
  if (reports.obstacle) return {task.has_waveform_solver ? waveform : network, Reason::spectral_failed};
  if (ruled_out) return {spectral, *ruled_out};
  if (!reports.spectral) return {spectral};
  if (!is_determined(reports)) return {waveform, Reason::spectral_undetermined};
  const std::optional<Reason> evidence = evidence_against_waveform(task, reports);
  return evidence ? Choice{spectral, *evidence} : Choice{waveform, Reason::equation_holds};
}

// The stages that follow the spectral fit's maps: its field, and perhaps a network.
std::optional<Stage> missing_after_maps(const Task& task, const Reports& reports, bool with_network) {
  if (task.data != DataKind::record) return std::nullopt;
  if (!reports.wave) return Stage::wave;
  const bool lacks_network = task.method == Method::refined && with_network && !reports.has_network();
  return lacks_network ? std::optional(Stage::network) : std::nullopt;
}

// The first stage that the choice still needs.
std::optional<Stage> missing_for(MapSource source, const Task& task, const Reports& reports) {
  if (source == MapSource::direct) return reports.direct ? std::nullopt : std::optional(Stage::direct);
  if (source == MapSource::network) return reports.network ? std::nullopt : std::optional(Stage::network);
  if (source == MapSource::waveform) {
    if (starts_from_spectral(task, reports) && !reports.wave) return Stage::wave;
    if (task.is_tiled && !reports.trial) return Stage::trial;
    return reports.waveform ? std::nullopt : std::optional(Stage::waveform);
  }
  if (task.suits_analysis && !reports.direct) return Stage::direct;
  if (!reports.first_tiles) return Stage::first_tiles;
  if (!reports.spectral)
    return first_tiles_against_spectral(task, reports) ? Stage::fallback : Stage::spectral;
  return missing_after_maps(task, reports, wants_network(task));
}

bool wants_open_boundary(const Task& task) {
  return task.may_need_open_boundary && favourite(task, {}).source == MapSource::spectral;
}

}  // namespace

Decision decide(const Task& task, const Reports& reports) {
  if (wants_open_boundary(task) && !reports.has_tried_open_boundary) return Stage::open;
  if (reports.spectral && reports.spectral->open) {
    if (const std::optional<Stage> stage = missing_after_maps(task, reports, task.sets_training_steps))
      return *stage;
    return Choice{MapSource::spectral,
                  task.method == Method::refined ? Reason::few_sensors : Reason::method_named};
  }
  Choice choice = favourite(task, reports);
  const bool rests_on_spectral =
      choice.source == MapSource::spectral || choice.reason == Reason::spectral_undetermined;
  if (task.method == Method::refined && has_guide(reports) && reports.direct->current) {
    choice = {MapSource::direct, Reason::current};
  } else if (const std::optional<Reason> reason = first_tiles_against_spectral(task, reports)) {
    choice = {MapSource::direct, *reason};
  } else if (task.method == Method::refined && rests_on_spectral && has_strayed(reports)) {
    choice = {MapSource::direct, Reason::spectral_strays};
  } else if (task.method == Method::refined && choice.source == MapSource::spectral &&
             is_looser_than_direct(reports)) {
    choice = {MapSource::direct, Reason::spectral_gains_little};
  }
  // The direct fit has no field, so the spectral fit still gives that.
  const MapSource source = choice.overrules_spectral() ? MapSource::spectral : choice.source;
  if (const std::optional<Stage> stage = missing_for(source, task, reports)) return *stage;
  return choice;
}

bool open_boundary_stands(const SpectralReport& report) {
  // The RMS distance to the nearest sensor, in wavelengths. Beyond it the usual fit, whose field is free on
  // the rim, would explain any readings.
  constexpr double widest_for_free_rim = 0.17;
  return report.open->gap > widest_for_free_rim || judge(report).status == Status::explained;
}

bool analysis_can_judge(const Reports& reports) {
  return reports.sigmas_apart && has_guide(reports) && !judge(*reports.spectral).aliased_at;
}

bool may_change_method(const Task& task) {
  return task.method == Method::refined && task.data == DataKind::record && !task.has_medium;
}

bool starts_from_spectral(const Task& task, const Reports& reports) {
  return !wants_network(task) && is_determined(reports);
}

}  // namespace sdpinn
