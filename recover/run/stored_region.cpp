#include "recover/run/stored_region.hpp"

#include <fmt/format.h>

#include "common/text.hpp"
#include "common/wording.hpp"
#include "recover/pinn/settings.hpp"
#include "recover/scaled/by_coefficient.hpp"

namespace sdpinn {
namespace {

// A tile is stored as a result, with its report as one list of numbers under this key. New numbers go last.
constexpr const char* figures_key = "figures";

// Calls visit(number) on each figure of the report, which may read or set it. A list's length, or whether a
// part is there, comes before its figures.
void visit_figures(RegionReport& report, const auto& visit) {
  const auto each = [&](auto&... numbers) { (visit(numbers), ...); };
  const auto is_there = [&](auto& part) {
    bool has_it = part.has_value();
    visit(has_it);
    if (has_it && !part) part.emplace();
    return has_it;
  };
  const auto sized = [&](auto& list) -> auto& {
    auto size = static_cast<std::uint8_t>(list.size());
    visit(size);
    list.resize(size);
    return list;
  };
  if (auto& check = report.check; is_there(check)) {
    each(check->is_prediction, check->misfit, check->signal, check->noise, check->worst_location,
         check->worst_misfit, check->usual_misfit, check->whole_signal, check->field_unit,
         check->points_per_wavelength, check->has_signal, check->has_offsets);
  }
  if (auto& network = report.network; is_there(network)) {
    each(network->width, network->depth, network->modes, network->steps, network->rate,
         network->equation_weight, network->ramp);
    for (int& rank : sized(network->ranks)) visit(rank);
  }
  if (auto& waveform = report.waveform; is_there(waveform)) {
    each(waveform->scheme.order, waveform->scheme.substeps, waveform->has_converged, waveform->keeps_start);
    for (MapReport& map : sized(waveform->maps))
      each(map.prior, map.prior_scale, map.rank, map.has_sharp_edges, map.open_sigma, map.open_share);
  }
  for (const Phase phase : {Phase::training, Phase::tuning, Phase::last_fit}) {
    double seconds = report.seconds.contains(phase) ? report.seconds.at(phase) : 0;
    visit(seconds);
    if (seconds > 0) report.seconds[phase] = seconds;
  }
}

WaveformReport waveform_report_from(const Recovery& part, const Problem& problem) {
  const auto whole_number = [&](const char* key) {
    return static_cast<int>(parse_number(part.options.at(key)).value_or(0));
  };
  RecoverOptions chosen;
  chosen.rank = part.options.at("rank");
  chosen.refinement.prior = part.options.at("refinement.prior");
  chosen.refinement.prior_scale = part.options.at("refinement.prior_scale");
  WaveformReport report{{whole_number("refinement.stencil"), whole_number("refinement.substeps")},
                        {},
                        true,
                        part.maps == part.stages.at("separable")};
  const Matrices maps = scale_maps(problem, part.maps), sigmas = scale_maps(problem, part.sigma);
  for (std::size_t k = 0; k < maps.size(); ++k) {
    const Coefficient& coefficient = problem.coefficients[k];
    MapPrior prior{.scale = prior_scale_for(chosen, coefficient.term).value_or(0) / coefficient.unit,
                   .rank = rank_for(chosen, coefficient.term)};
    for (const PriorKind kind : prior_kinds) {
      if (prior_for(chosen, coefficient.term) == to_text(kind)) prior.kind = kind;
    }
    report.maps.push_back(report_map(problem, k, prior, maps[k], sigmas[k]));
  }
  return report;
}

RegionReport report_from(const Recovery& part, const RegionTask& task) {
  const Problem problem = make_problem(task.observation, task.equation, task.options.network.scaling);
  RegionReport report{{},
                      check_field(problem, scale_field(problem, part.u)),
                      report_of(resolve_training(task.options, problem), problem)};
  if (!part.sigma.empty()) report.waveform = waveform_report_from(part, problem);
  return report;
}

}  // namespace

void save_region(const CheckpointFile& checkpoint, const Grid& grid, FittedRegion region) {
  Estimate& estimate = region.estimate;
  Recovery part;
  part.grid = grid;
  part.maps = std::move(estimate.maps);
  part.sigma = std::move(estimate.sigma);
  part.u = std::move(estimate.u);
  part.history = std::move(estimate.history);
  if (region.report.waveform)
    part.stages = {{"separable", std::move(estimate.first_maps)},
                   {"refinement", std::move(estimate.refined_maps)}};
  std::vector<double> figures;
  visit_figures(region.report, [&](const auto& number) { figures.push_back(static_cast<double>(number)); });
  part.findings[figures_key] = fmt::format("{}", fmt::join(figures, " "));
  checkpoint.write_part(std::move(part));
}

FittedRegion load_region(const CheckpointFile& checkpoint, const RegionTask& task) {
  Recovery part = checkpoint.read_part(task.observation.grid);
  RegionReport report;
  if (part.findings.contains(figures_key)) {
    const std::vector<std::string_view> figures = words_of(part.findings.at(figures_key));
    std::size_t next = 0;
    visit_figures(report, [&]<class Number>(Number& number) {
      const std::optional<double> value =
          next < figures.size() ? parse_number(figures[next++]) : std::nullopt;
      if (!value)
        throw InputError(
            checkpoint.path.string() +
            fmt::format(": this tile is damaged; delete it, or run without {}", flag_turned("resume")));
      number = static_cast<Number>(*value);
    });
  } else {
    report = report_from(part, task);
  }
  return {
      {std::move(part.maps), std::move(part.sigma), std::move(part.u), std::move(part.stages["separable"]),
       std::move(part.stages["refinement"]), std::move(part.history)},
      report};
}

}  // namespace sdpinn
