#include "recover/assembly.hpp"

#include <fmt/format.h>

#include "common/observation.hpp"
#include "common/quantity.hpp"
#include "common/signal/group_speed.hpp"
#include "recover/numerics/threads.hpp"
#include "recover/options.hpp"
#include "recover/pinn/settings.hpp"
#include "recover/run/plate_steps.hpp"
#include "recover/scaled/by_coefficient.hpp"
#include "recover/verdict/verdict.hpp"

namespace sdpinn {
namespace {

void take_choices(const NetworkReport& report, RecoverOptions& options) {
  options.network.width = report.width;
  options.network.depth = report.depth;
  options.network.modes = report.modes;
  options.training.steps = report.steps;
  options.training.rate = report.rate;
  options.loss.equation_weight = report.equation_weight;
  options.loss.ramp = report.ramp;
  options.training.optimiser = optimiser_of(options.training);
}

void take_choices(const WaveformReport& report, const FieldCheck& check, const Equation& equation,
                  RecoverOptions& options) {
  RefinementOptions& own = options.refinement;
  options.rank = by_name(equation, [&](std::size_t k) { return report.maps[k].rank; });
  own.prior = by_name(equation, [&](std::size_t k) { return to_text(report.maps[k].prior); });
  own.prior_scale =
      by_name(equation, [&](std::size_t k) { return fmt::format("{:.3g}", report.maps[k].prior_scale); });
  own.stencil = report.scheme.order;
  own.substeps = report.scheme.substeps;
  own.noise_sd = own.noise_sd.value_or(std::sqrt(check.noise) * check.field_unit);
}

// The options as the methods chose them. One on which the tiles differ stays as it was asked for.
Settings resolved_options(const Job& job, const Reports& reports, MapSource source) {
  RecoverOptions asked = job.options;
  asked.threads = thread_count();
  if (source == MapSource::spectral) asked.frequency = reports.spectral->frequency;
  if (source == MapSource::direct && reports.direct->has_wave) asked.frequency = reports.direct->frequency;
  Settings plain = option_values(describe(asked));
  const auto& stage = reports.network ? reports.network : reports.waveform;
  if (!stage) return plain;
  Settings shared;
  for (const RegionReport& region : stage->regions) {
    if (!region.check) continue;
    RecoverOptions own = asked;
    if (region.network) take_choices(*region.network, own);
    if (source == MapSource::network)
      own.rank = by_name(job.equation, [&](std::size_t k) { return region.network->ranks[k]; });
    if (source == MapSource::waveform) take_choices(*region.waveform, *region.check, job.equation, own);
    for (const auto& [key, value] : option_values(describe(own))) {
      if (const auto [kept, is_new] = shared.emplace(key, value); kept->second != value)
        kept->second = plain.at(key);
    }
  }
  return shared;
}

// Programs expect a network's losses from the default method, so the spectral fit's take their place. That
// fit keeps the given values and the signs exactly.
LossHistory losses_without_network(const Reports& reports) {
  return {{0},
          {{"data", {reports.wave->missed_share}},
           {"equation", {std::pow(reports.spectral->residual, 2)}},
           {"given", {0}},
           {"sign", {0}}}};
}

// The first stage is stored as "separable" whichever method it was, since older programs read that name.
void add_stages(Stages& stages, Recovery& result) {
  const Reports& reports = stages.reports;
  const bool is_waveform = stages.choice.source == MapSource::waveform;
  result.stages["refinement"] = is_waveform ? stages.waveform.refined_maps : result.maps;
  if (reports.network) {
    result.stages["separable"] = stages.network.maps;
    result.history = stages.network.history;
  } else if (reports.has_network()) {
    result.stages["separable"] = stages.waveform.first_maps;
    result.history = stages.waveform.history;
  } else if (reports.wave) {
    result.stages["separable"] = stages.spectral.result.maps;
    result.history = losses_without_network(reports);
  }
}

// The direct fit has no field and no earlier stage. If it has overruled the spectral fit, the result takes
// both from the spectral fit.
Recovery with_field_and_stages(Stages& stages) {
  const Reason reason = stages.choice.reason;
  const MapSource source = stages.choice.overrules_spectral() ? MapSource::spectral : stages.choice.source;
  Recovery& spectral = stages.spectral.result;
  Field u = std::move(source == MapSource::spectral  ? spectral.u
                      : source == MapSource::network ? stages.network.u
                                                     : stages.waveform.u);
  spectral.u = {};
  // Where the waveform fit has beaten the spectral fit, the result still has the spectral fit's diagnostics.
  Recovery result = source == MapSource::spectral || reason == Reason::equation_holds ? spectral : Recovery{};
  if (source != MapSource::spectral) {
    const Estimate& own = source == MapSource::network ? stages.network : stages.waveform;
    result.maps = own.maps;
    result.sigma = own.sigma;
    result.history = own.history;
    result.network = own.network;
  }
  if (!u.empty()) {
    result.u = std::move(u);
    result.grid = stages.record.observation.grid;
    result.first_frame = stages.record.first_frame;
    result.frame_step = stages.record.frame_step;
  }
  if (source == MapSource::waveform || (source == MapSource::spectral && reason != Reason::method_named))
    add_stages(stages, result);
  return result;
}

// The share of the nodes at which a map has changed by more than a hundredth.
double changed_share(const Map& before, const Map& after) {
  double changed = 0;
  for (std::size_t i = 0; i < before.size(); ++i)
    changed += std::abs(after[i] / before[i] - 1) > 0.01 ? 1 : 0;
  return changed / static_cast<double>(before.size());
}

void add_analysis(Stages& stages, Recovery& result) {
  result.support = stages.direct.support;
  result.local_dispersion = stages.direct.local_dispersion;
  if (stages.choice.source == MapSource::direct) {
    result.maps = stages.direct.maps;
    result.sigma = stages.direct.sigma;
    result.dispersion = stages.direct.dispersion;
    result.other_modes = stages.direct.other_modes;
  } else if (stages.choice.source == MapSource::spectral) {
    const std::string& main_map = stages.reports.direct->main_map;
    if (analysis_can_judge(stages.reports)) widen_sigma(*stages.check, main_map, result);
    Map& map = result.maps.at(main_map);
    if (const std::optional<BendingWave> wave = bending_wave_in(*stages.reports.spectral, result.grid)) {
      const Map other = analysis_can_judge(stages.reports) ? stages.check->direct_c2 : Map();
      const Map before = map;
      mend_steps(result.grid, *wave, result.slack, other, map, result.sigma.at(main_map));
      stages.reports.stepped_share = changed_share(before, map);
    }
  }
}

// Where recordings or components disagree, widens sigma so that two sigma span the maps of those parts.
void widen_by_parts(const Map& spread, const std::string& main_map, Recovery& result) {
  if (!result.sigma.contains(main_map)) return;
  Map& sigma = result.sigma.at(main_map);
  for (std::size_t i = 0; i < sigma.size(); ++i) {
    if (sigma[i] > 0) sigma[i] = std::hypot(sigma[i], spread[i] * result.maps.at(main_map)[i]);
  }
}

// `report` is the direct fit's or the spectral fit's.
std::optional<laws::QuantityReport> add_quantity(const Job& job, const auto& report, Recovery& result) {
  if (!report.medium || !(report.frequency > 0)) {
    laws::add_unknown_quantity(*job.medium, result);
    return std::nullopt;
  }
  constexpr double broad_band = 1.3;  // the ratio of a band's ends above which its exponents are used
  laws::FrequencyDependence dependence{report.frequency};
  if (report.band.high > broad_band * report.band.low)
    dependence = {report.frequency, report.speed_exponent.value_or(0), report.damping_exponent.value_or(0)};
  return laws::add_quantity(*report.medium, dependence, job.observation.given, result);
}

// Only the direct fit estimates a current, and only from some data. Otherwise the current's maps are NaN.
void add_current(const Recovery& direct, Recovery& result) {
  const Map unknown(result.grid.locations(), NAN);
  for (const std::string name : std::span(laws::current_maps).first(result.grid.is_line() ? 1 : 2)) {
    result.maps.try_emplace(name, direct.maps.contains(name) ? direct.maps.at(name) : unknown);
    result.sigma.try_emplace(name, direct.sigma.contains(name) ? direct.sigma.at(name) : unknown);
  }
}

void add_medium(const Job& job, Stages& stages, Recovery& result) {
  Reports& reports = stages.reports;
  if (job.medium->kind == laws::StatedMedium::Kind::water) add_current(stages.direct, result);
  reports.quantity = stages.choice.source == MapSource::direct ? add_quantity(job, *reports.direct, result)
                                                               : add_quantity(job, *reports.spectral, result);
  if (!reports.spectral || !reports.spectral->medium || !reports.spectral->medium->law) return;
  for (auto& [name, maps] : result.stages) {
    if (name == "refinement" || !reports.network)
      laws::move_to_frequency(*reports.spectral->medium->law, reports.spectral->frequency, maps.at("c2"));
  }
}

}  // namespace

Recovery assemble(const Job& job, Stages& stages) {
  const MapSource source = stages.choice.source;
  Recovery result =
      stages.choice == Choice{MapSource::direct} ? std::move(stages.direct) : with_field_and_stages(stages);
  if (stages.reports.first_tiles && has_guide(stages.reports)) add_analysis(stages, result);
  if (stages.reports.parts) widen_by_parts(stages.spread_of_parts, stages.reports.direct->main_map, result);
  result.source =
      source == MapSource::waveform && stages.reports.waveform->keeps_start() ? MapSource::network : source;
  result.method = job.options.method;
  result.seed = job.options.seed;
  result.options = resolved_options(job, stages.reports, source);
  if (job.medium) add_medium(job, stages, result);
  add_group_speed(result.dispersion);
  for (DispersionCurve& curve : result.other_modes) add_group_speed(curve);
  place_nodes(job.observation, result);
  state_units(job.observation, job.medium ? job.medium->unit : "", result);
  return result;
}

}  // namespace sdpinn
