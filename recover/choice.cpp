#include "recover/choice.hpp"

#include <algorithm>
#include <cmath>

#include "recover/verdict/departures.hpp"
#include "recover/verdict/verdict.hpp"

namespace sdpinn {
namespace {

// An exact equation leaves the white noise and the solver's own error. The misfit may be this many times the
// noise.
constexpr double most_over_noise = 1.1;
constexpr double solver_error = 0.015;  // as a share of the signal; a tile on trial may have twice as much
// A slower fit goes on to the later tiles only if, on the first, it has cut the quicker fit's sigma to this
// share. That halves the time on a measured beach and a liver.
constexpr double worthwhile_sigma = 0.7;
// The spectral fit has strayed if its map lies further than this from the direct fit's, in the direct fit's
// sigmas. Sound fits lie about one sigma apart.
constexpr double most_sigmas_apart = 2.6;
// Below this share of the equation's largest term, the spectral fit's residual counts as small.
constexpr double close_residual = 0.02;

bool is_determined(const Reports& reports) {
  return reports.spectral && judge(*reports.spectral).status != Status::undetermined;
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

bool reaches_noise(const RegionsReport& fit, double excused) {
  return fit.band.misfit < std::hypot(most_over_noise * fit.band.noise, excused);
}

// In data made by the 5-point stencil, its errors mislead the spectral fit about sigma and anisotropy.
bool has_five_point_stencil(const RegionsReport& fit) {
  return fit.typical().waveform && fit.typical().waveform->has_five_point_stencil();
}

std::optional<Reason> evidence_against_waveform(const Reports& reports) {
  const SpectralReport& spectral = *reports.spectral;
  if (!departures_in(spectral).empty()) return Reason::data_depart;
  if (const auto& trial = reports.trial) {
    if (!reaches_noise(*trial, 2 * solver_error)) return Reason::trial_falls_short;
    if (!(trial->sigma_over_spectral < worthwhile_sigma) && !has_five_point_stencil(*trial))
      return Reason::trial_gains_little;
  }
  if (const auto& fit = reports.waveform) {
    // A false isotropic map can fit anisotropic data down to the noise.
    if (spectral.hints_at_anisotropy && spectral.is_broadband && !has_five_point_stencil(*fit))
      return Reason::anisotropy_hinted;
    if (!reaches_noise(*fit, solver_error) || fit->keeps_start()) return Reason::waveform_falls_short;
  }
  return std::nullopt;
}

// The default's choice between the fits that solve for the field.
Choice spectral_or_waveform(const Task& task, const Reports& reports) {
  using enum MapSource;
  const std::optional<Reason> ruled_out = task_against_waveform(task);
  if (task.sets_waveform_options && !ruled_out) return {waveform, Reason::own_options_set};
  if (reports.obstacle) return {task.has_waveform_solver ? waveform : network, Reason::spectral_failed};
  if (reports.spectral && reports.spectral->open) return {spectral, Reason::few_sensors};
  if (ruled_out) return {spectral, *ruled_out};
  if (!reports.spectral) return {spectral};
  if (reports.spectral->is_white) return {spectral, Reason::only_noise};
  if (!is_determined(reports)) return {waveform, Reason::spectral_undetermined};
  const std::optional<Reason> evidence = evidence_against_waveform(reports);
  return evidence ? Choice{spectral, *evidence} : Choice{waveform, Reason::equation_holds};
}

// The first tiles have the most signal, so the later ones will do no better. On a measured liver the spectral
// fit's map is far behind the direct fit's.
bool gains_little_on_first_tiles(const Reports& reports) {
  const auto& first = reports.first_tiles;
  if (!first || first->are_all_tiles || !(first->sigma_over_direct > 0)) return false;
  return first->residual > (first->sigma_over_direct > worthwhile_sigma ? close_residual : loose_residual);
}

// A strong disturbance can mislead the spectral fit, but cannot dominate the wavenumber analysis. On a plane,
// though, a false map can hardly satisfy the equation, so a small residual excuses any distance. Round a
// source, which the direct fit cannot model, that takes a phantom's error from 16% to 2.2%.
bool has_strayed(const Reports& reports) {
  if (!analysis_can_judge(reports)) return false;
  const SpectralReport& spectral = *reports.spectral;
  const bool is_excused =
      !spectral.is_line && spectral.residual < (spectral.sources.empty() ? close_residual : loose_residual);
  return !is_determined(reports) || (!is_excused && *reports.sigmas_apart > most_sigmas_apart);
}

// Where the spectral fit's residual is well above the direct fit's, its maps get false details. On the
// suite's plates and tissue the direct fit then has as little as a third of the error.
bool is_looser_than_direct(const Reports& reports) {
  constexpr double over_normalised_residual = 1.5;  // the most that the ratio of the two residuals may be
  // A spectral fit with a smaller residual than this is excused, if it also has the smaller sigma. That takes
  // an anisotropic medium's error from 2.6% to 0.35%.
  constexpr double harmless_residual = 0.008;
  if (!has_guide(reports) || !reports.spectral || judge(*reports.spectral).aliased_at) return false;
  // A uniform map has no false details, provided that the data fix it and both fits follow the same mode. In
  // uniform tissue this takes the loss modulus from 10% off to under 6%.
  if (reports.spectral->uniform_speed && reports.sigmas_apart && judge(*reports.spectral).open_maps.empty())
    return false;
  const double residual = reports.spectral->residual,
               sigma_over_direct = reports.first_tiles->sigma_over_direct;
  if (residual < harmless_residual && sigma_over_direct < 1) return false;
  // A second mode raises only the direct fit's residual, so a larger sigma counts against the spectral fit
  // too.
  return residual * std::max(sigma_over_direct, 1.0) >
         over_normalised_residual * reports.direct->normalised_residual;
}

}  // namespace

Choice choose(const Task& task, const Reports& reports) {
  using enum MapSource;
  if (task.method == Method::direct) return {direct};
  if (task.method == Method::spectral) return {spectral};
  if (task.method == Method::waveform) return {waveform};
  if (task.method != Method::refined) return {network};
  if (has_guide(reports) && reports.direct->current) return {direct, Reason::current};
  if (gains_little_on_first_tiles(reports)) return {direct, Reason::spectral_gains_little};
  const Choice choice = spectral_or_waveform(task, reports);
  if (choice.source != spectral && choice.reason != Reason::spectral_undetermined) return choice;
  if (has_strayed(reports)) return {direct, Reason::spectral_strays};
  if (choice.source == spectral && is_looser_than_direct(reports))
    return {direct, Reason::spectral_gains_little};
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

// On a large scan a network costs more than all else.
bool starts_from_spectral(const Task& task, const Reports& reports) {
  return task.is_tiled && !task.sets_training_steps && is_determined(reports);
}

}  // namespace sdpinn
