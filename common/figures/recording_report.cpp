#include "common/figures/recording_report.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/features.hpp"
#include "common/figures/html.hpp"
#include "common/figures/quantity_figures.hpp"
#include "common/figures/recording_figures.hpp"
#include "common/figures/result_figures.hpp"
#include "common/files/atomic_file.hpp"
#include "common/files/input_log.hpp"
#include "common/observation.hpp"
#include "common/signal/traces.hpp"

namespace sdpinn {
namespace {

using namespace figures;

const std::string grey_note =
    " Grey: no value. Pale: the data there do not fix it. A pointed end of a colour bar: values lie beyond "
    "it.";
const std::string cuts_note =
    " Each map is cut three ways through one voxel, which the red marks point to: the strongest feature's, "
    "or else the middle one.";

void add_maps(Page& page, const Recovery& recovery, const Dataset& dataset) {
  page.section("Maps");
  page.figure(
      maps_figure(recovery, dataset),
      std::string(recovery.units.empty() ? "In the recording's units. " : "") +
          (recovery.sigma.empty() ? "This run gave no uncertainty." : "σ is one standard deviation.") +
          (dataset.observation.grid.is_line() ? "" : grey_note) +
          (recovery.grid.is_volume() ? cuts_note : ""));
  page.table(maps_table(recovery, dataset));
  if (!recovery.regions.empty()) page.table(regions_table(recovery));
  if (recovery.features.empty()) return;
  TextTable features{{"what stands out", "by so many σ"}};
  for (const Feature& feature : recovery.features)
    features.rows.push_back(
        {feature_in_words(feature, recovery), fmt::format("{:.0f}", feature.significance)});
  page.table(features);
}

void add_sources(Page& page, const Recovery& recovery, const Observation& observation) {
  if (recovery.sources.empty() || recovery.x.empty() || recovery.y.empty()) return;
  Series sensors{"sensors", {}, {}}, sources{"sources", {}, {}};
  const std::vector<bool> is_measured = measured_traces(observation);
  for (std::size_t trace = 0; trace < is_measured.size(); ++trace) {
    if (!is_measured[trace] ||
        (observation.positions.empty() && trace >= recovery.x.size() * recovery.y.size()))
      continue;
    const Position place = observation.positions.empty() ? Position{recovery.x[trace / recovery.y.size()],
                                                                    recovery.y[trace % recovery.y.size()]}
                                                         : observation.positions[trace];
    sensors.x.insert(sensors.x.end(), {place.x, NAN});
    sensors.y.insert(sensors.y.end(), {place.y, NAN});
  }
  TextTable table{{"recording", "x", "y"}};
  for (const auto& [recording, x, y] : recovery.sources) {
    sources.x.insert(sources.x.end(), {x, NAN});
    sources.y.insert(sources.y.end(), {y, NAN});
    table.rows.push_back({std::to_string(recording), fmt::format("{:.7g}", x), fmt::format("{:.7g}", y)});
  }
  page.section("Sources");
  page.figure({{{Plot{"", "x", "y", {sensors, sources}, false, true}}}},
              "Where the waves came from. A strong echo counts as a source, and of a distant one only the "
              "direction is sure.");
  page.table(table);
}

void add_stages(Page& page, const Recovery& recovery, const Dataset& dataset) {
  const auto is_final = [&](const auto& stage) {
    return std::ranges::all_of(stage.second, [&](const auto& own) {
      return recovery.maps.contains(own.first) &&
             std::ranges::equal(own.second, recovery.maps.at(own.first),
                                [](double a, double b) { return a == b || std::isnan(a); });
    });
  };
  if (recovery.stages.empty() ||
      (recovery.stages.contains("refinement") && std::ranges::all_of(recovery.stages, is_final)))
    return;
  Figure figure;
  for (const auto& [name, map] : recovery.maps) {
    std::vector<Panel> panels;
    for (const auto& [stage, maps] : recovery.stages) {
      if (maps.contains(name)) panels.push_back({stage, maps.at(name)});
    }
    if (panels.empty()) continue;
    panels.push_back({"final", map});
    figure.rows.push_back({value_maps(dataset, name, panels)});
    if (!dataset.truth.contains(name)) continue;
    panels.insert(panels.begin(), Panel{});  // a blank below the true map
    figure.rows.push_back({error_maps(dataset, name, panels)});
  }
  page.section("What each stage gave");
  page.figure(cut_alike(figure, recovery), "The maps of each stage beside the final ones, on one scale.");
}

// The measurements at the frames that the reconstruction has.
Field measured_like(const Recovery& recovery, const Observation& observation) {
  Field field(recovery.u.size(), NAN);
  for (std::size_t i = 0; i < recovery.grid.locations(); ++i) {
    for (int k = 0; k < recovery.grid.nt; ++k) {
      const int frame = recovery.first_frame + k * recovery.frame_step;
      if (frame >= observation.grid.nt) break;
      field[i * recovery.grid.nt + k] = observation.u[i * observation.grid.nt + frame];
    }
  }
  return field;
}

// A method that ignores the channels' constant offsets does not reconstruct them, and they would hide the
// wave. So the offsets are subtracted if they make up most of the misfit. Returns whether they were.
bool remove_offsets(Field& measured, const Recovery& recovery) {
  const std::size_t frames = recovery.grid.nt;
  std::vector<double> offsets, misses(frames);
  double of_offsets = 0, of_the_rest = 0;
  for (std::size_t first = 0; first < measured.size(); first += frames) {
    for (std::size_t k = 0; k < frames; ++k) misses[k] = measured[first + k] - recovery.u[first + k];
    const Moments moments = moments_of(misses);
    offsets.push_back(moments.count > 0 ? moments.mean : 0);
    of_offsets += offsets.back() * offsets.back();
    of_the_rest += moments.count > 0 ? moments.variance : 0;
  }
  if (!(of_offsets > of_the_rest)) return false;
  for (std::size_t k = 0; k < measured.size(); ++k) measured[k] -= offsets[k / frames];
  return true;
}

std::vector<Panel> compared(const Map& measured, const Map& reconstructed, const std::string& when) {
  Map difference = measured;
  for (std::size_t i = 0; i < difference.size(); ++i) difference[i] -= reconstructed[i];
  return {{"measured" + when, measured}, {"reconstructed", reconstructed}, {"difference", difference}};
}

// Plots the trace whose misfit is the median, which is neither the best case nor the worst.
Plot typical_trace(const Recovery& recovery, const Field& measured, const std::vector<double>& times) {
  const Grid& grid = recovery.grid;
  std::vector<std::pair<double, std::size_t>> misfits;
  for (std::size_t i = 0; i < grid.locations(); ++i) {
    double squares = 0, count = 0;
    for (std::size_t k = i * grid.nt; k < (i + 1) * grid.nt; ++k) {
      const double difference = measured[k] - recovery.u[k];
      if (!std::isfinite(difference)) continue;
      squares += difference * difference;
      ++count;
    }
    if (count > 0) misfits.emplace_back(squares / count, i);
  }
  std::ranges::sort(misfits);
  const std::size_t at = misfits.empty() ? 0 : misfits[misfits.size() / 2].second;
  const auto trace = [&](const Field& u) {
    return Map(u.begin() + at * grid.nt, u.begin() + (at + 1) * grid.nt);
  };
  const std::size_t x = at / grid.ny, y = at % grid.ny;
  std::string where = fmt::format("x = {:.4g}", x * grid.dx);
  if (!grid.is_line()) where += fmt::format(", y = {:.4g}", y * grid.dy);
  return {
      where, "t", "u", {{"measured", times, trace(measured)}, {"reconstructed", times, trace(recovery.u)}}};
}

void add_field(Page& page, const Recovery& recovery, const Observation& observation) {
  const Grid& grid = recovery.grid;
  if (recovery.u.empty() || grid.is_volume() || recovery.u.size() != observation.grid.locations() * grid.nt)
    return;
  Field measured = measured_like(recovery, observation);
  const bool has_offsets = remove_offsets(measured, recovery);
  std::vector<double> times(grid.nt);
  for (int k = 0; k < grid.nt; ++k)
    times[k] = (recovery.first_frame + k * recovery.frame_step) * observation.grid.dt;
  Figure figure;
  if (grid.is_line()) {
    Grid kept = grid;
    kept.dt = recovery.frame_step * observation.grid.dt;
    figure.rows.push_back({traces_on(kept, times[0], compared(measured, recovery.u, ""))});
  }
  const int parts = grid.is_line() ? 0 : std::min(3, grid.nt);
  for (int part = 0; part < parts; ++part) {
    // Each frame comes from the middle half of its part, so that the frames shown are never neighbours.
    const int first = (4 * part + 1) * grid.nt / (4 * parts), end = (4 * part + 3) * grid.nt / (4 * parts);
    const int k = strongest_frame(measured, grid, first, std::max(end, first + 1));
    figure.rows.push_back({maps_on(nodes_of(recovery, observation), "u", Palette::diverging,
                                   compared(frame_of(measured, grid, k), frame_of(recovery.u, grid, k),
                                            fmt::format(", t = {:.4g}", times[k])))});
  }
  page.section("Measured and reconstructed field");
  if (has_offsets) page.paragraph("The measurements are shown without each channel's constant offset.");
  page.figure(figure,
              "Grey: not measured. Where the equation explains the data, the difference looks like noise; "
              "wavefronts in it are what the maps do not explain.");
  page.figure({{{typical_trace(recovery, measured, times)}}},
              "The trace at the sensor with the median misfit.");
}

void add_dispersion(Page& page, const Recovery& recovery, const Observation& observation) {
  const DispersionCurve& curve = recovery.dispersion;
  if (curve.frequency.empty()) return;
  page.section("Dispersion");
  std::vector<Block> row{wave_spectrum_block(observation, recovery)};
  if (curve.frequency.size() > 1) row.emplace_back(dispersion_plot(recovery, !observation.phasors.empty()));
  page.figure({{row}},
              "The measured f-k spectrum, scaled at each frequency, with the fitted wave on it, for the "
              "medium's median. Other ridges are other modes, or regions of another speed.");
  if (recovery.local_dispersion.frequency.size() > 1)
    page.figure(cut_alike({{{local_speed_maps(recovery, observation)}}}, recovery),
                "The speed in some of the bands, with no law assumed. Grey: the band holds no wave there.");
  page.begin_details("The curve as numbers");
  TextTable table{{"frequency", "phase speed", "σ", "group speed"}};
  const auto entry = [](const Map& column, std::size_t i) {
    return rounded(column.empty() ? NAN : column[i]);
  };
  for (std::size_t i = 0; i < curve.frequency.size(); ++i)
    table.rows.push_back({fmt::format("{:.5g}", curve.frequency[i]), fmt::format("{:.5g}", curve.speed[i]),
                          entry(curve.sigma, i), entry(curve.group_speed, i)});
  page.table(table);
  page.end_details();
}

void add_diagnostics(Page& page, const Recovery& recovery, const Observation& observation) {
  if (recovery.slack.empty()) return;
  std::vector<Block> blocks{
      maps_on(observation, "slack", Palette::magnitude, {{"where the equation fails", recovery.slack}})};
  for (const auto& [name, map] : recovery.sensors) {
    const bool is_gain = name == "gain";
    if (!is_gain && std::ranges::none_of(map, [](double value) { return std::abs(value) > 0; })) continue;
    blocks.emplace_back(maps_on(observation, name,
                                is_gain            ? Palette::sequential
                                : name == "faulty" ? Palette::magnitude
                                                   : Palette::diverging,
                                {{is_gain            ? "the sensors' gains"
                                  : name == "faulty" ? "faulty sensors"
                                                     : "the sensors' " + name,
                                  map}}));
  }
  constexpr std::size_t per_row = 3;
  Figure figure;
  for (std::size_t k = 0; k < blocks.size(); ++k)
    (k % per_row == 0 ? figure.rows.emplace_back() : figure.rows.back()).push_back(blocks[k]);
  page.section(recovery.sensors.empty() ? "Where the equation fails"
                                        : "Sensors, and where the equation fails");
  page.figure(
      cut_alike(figure, recovery),
      "The slack is the equation's residual, as a share of its largest term. It is large at sources "
      "and at sharp edges." +
          std::string(recovery.sensors.empty() ? "" : " Gains are 1 where the data do not call for any."));
}

void add_support(Page& page, const Recovery& recovery, const Observation& observation) {
  if (recovery.support.empty()) return;
  MapGroup group =
      maps_on(observation, "support", Palette::magnitude, {{"where a wave rules", recovery.support}});
  group.range = Range{0, 1};
  page.section("Support");
  page.figure(cut_alike({{{group}}}, recovery),
              "How far the data at a place, and not its neighbours, fix the maps. Under 0.5 the maps are "
              "not to be trusted, and the table leaves them out.");
}

TextTable settings_table(const std::string& heading, const Settings& settings) {
  TextTable table{{heading, "value"}};
  for (const auto& [key, value] : settings) table.rows.push_back({key, value});
  return table;
}

std::string recording_text(const Recovery& recovery, const Observation& observation) {
  const Grid& grid = observation.grid;
  const auto measured =
      std::ranges::count_if(observation.u, [](double value) { return std::isfinite(value); });
  std::string text = grid.is_line() ? fmt::format("A line of {} locations, dx = {:g}", grid.nx, grid.dx)
                                    : fmt::format("{} × {} locations, dx = {:g}, dy = {:g}", grid.nx, grid.ny,
                                                  grid.dx, grid.dy);
  if (grid.is_volume())
    text = fmt::format("{} × {} × {} voxels, dx = {:g}, dy = {:g}, dz = {:g}", grid.nx, grid.ny, grid.nz,
                       grid.dx, grid.dy, grid.dz);
  if (observation.components > 1) text += fmt::format("; {} components", observation.components);
  if (!observation.positions.empty())
    text += fmt::format(", from {} scattered sensors", observation.positions.size());
  if (!observation.u.empty()) {
    text += fmt::format("; {} frames, dt = {:g}; {:.0f}% of the samples measured", grid.nt, grid.dt,
                        100.0 * measured / observation.u.size());
  }
  if (const std::size_t count = (observation.more_recordings.size() + 1) / observation.components; count > 1)
    text += fmt::format("; {} recordings", count);
  if (const std::size_t count = observation.phasors.size() / observation.components; count > 0)
    text += fmt::format("; {} complex frame{}", count, count > 1 ? "s" : "");
  if (observation.band)
    text += fmt::format("; band {:g} to {:g}", observation.band->low, observation.band->high);
  return text + fmt::format(". Method: {}, seed {}.", recovery.method, recovery.seed);
}

}  // namespace

void check_figure_name(const std::filesystem::path& path) { format_of(path); }

void write_picture(const std::filesystem::path& path, const Recovery& recovery, const Dataset& dataset) {
  const InputLog log(recovery.inputs);
  write_figure(path, maps_figure(recovery, dataset));
}

std::string maps_as_png(const Recovery& recovery, const Dataset& dataset) {
  return render(maps_figure(recovery, dataset), Format::png).bytes;
}

void write_report(const std::filesystem::path& path, const std::string& title, const Recovery& recovery,
                  const Dataset& dataset) {
  Page page(title);
  page.paragraph(recording_text(recovery, dataset.observation));
  if (!recovery.verdict.empty()) page.verdict(recovery.verdict);
  for (const auto& warning : recovery.warnings) page.warning("Warning: " + warning);
  add_maps(page, recovery, dataset);
  add_sources(page, recovery, dataset.observation);
  const Observation nodes = nodes_of(recovery, dataset.observation);
  add_support(page, recovery, nodes);
  add_dispersion(page, recovery, dataset.observation);
  add_diagnostics(page, recovery, nodes);
  add_stages(page, recovery, dataset);
  add_field(page, recovery, dataset.observation);
  if (const Plot losses = loss_plot("", recovery.history); !losses.series.empty()) {
    page.section("Losses");
    page.figure({{{losses}}},
                recovery.source == MapSource::network
                    ? "The losses during the network's training."
                    : "The losses of the network that was trained beside the fit whose maps count.");
  }
  page.section("Findings and options");
  if (!recovery.findings.empty()) page.table(settings_table("finding", recovery.findings));
  page.begin_details("Every option, as resolved");
  page.table(settings_table("option", recovery.options));
  page.end_details();
  const InputLog log(recovery.inputs);
  write_text(path, page.html());
}

}  // namespace sdpinn
