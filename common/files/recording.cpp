#include "common/files/recording.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/files/arrays/ranges.hpp"
#include "common/files/field_kind.hpp"
#include "common/files/formats/surveys/gather.hpp"
#include "common/files/geometry/scanner_frame.hpp"
#include "common/files/geometry/transposition.hpp"
#include "common/files/mending/phases.hpp"
#include "common/files/mending/serpentine.hpp"
#include "common/files/mending/timing.hpp"
#include "common/files/reading_summary.hpp"
#include "common/files/side_data/masks.hpp"
#include "common/mask.hpp"
#include "common/numerics/quantile.hpp"
#include "common/observation.hpp"
#include "common/regions.hpp"
#include "common/signal/traces.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

std::pair<int, int> frame_range(const std::string& text, int frames, int fewest) {
  if (text.empty()) return {0, frames};
  const auto range = parse_range(text, 0, frames);
  if (!range || range->second > frames || range->first != std::floor(range->first) ||
      range->second != std::floor(range->second)) {
    throw InputError(
        fmt::format("{} is {}, but must be whole numbers A:B with 0 <= A < B <= {}, the number of frames",
                    flag("frames"), in_quotes(text), frames));
  }
  if (range->second - range->first < fewest) {
    throw InputError(fmt::format("too few frames: {} keeps {}, and at least {} are needed",
                                 flag("frames", text), range->second - range->first, fewest));
  }
  return {static_cast<int>(range->first), static_cast<int>(range->second)};
}

// Reads the band and the noise level that write_dataset stores after a band-pass.
void read_filter_record(const Contents& contents, const Variable& field, Observation& observation) {
  if (contents.format != Contents::Format::hdf5 || field.name != "u") return;
  const auto stored = [&](const char* name) -> std::optional<double> {
    const Variable* variable = contents.companion(field, name);
    if (variable == nullptr || variable->name != name || !variable->shape.empty()) return std::nullopt;
    return variable->values()[0];
  };
  const auto low = stored("band_low"), high = stored("band_high");
  observation.noise_sd = stored("noise_sd");
  const double dt = stored("dt").value_or(observation.grid.dt);
  if ((observation.noise_sd && !(*observation.noise_sd >= 0 && std::isfinite(*observation.noise_sd))) ||
      (low && high && !(*low >= 0 && *low < *high && *high * dt <= 0.501 && dt > 0))) {
    throw InputError("its attributes band_low, band_high and noise_sd are not valid; correct or delete them");
  }
  const double rescale = dt / observation.grid.dt;  // --dt may change the unit of time
  if (low && high) observation.band = Band{*low * rescale, *high * rescale};
}

void add_records(const View& field, const Layout& layout, Observation& observation,
                 std::vector<std::string>& warnings) {
  for_each_field(layout.stored, field.values(Part::real, &warnings), [&](Field u) {
    (observation.u.empty() ? observation.u : observation.more_recordings.emplace_back()) = std::move(u);
  });
}

// The real and imaginary parts are loaded in turn, so that only one of them is ever in memory twice.
void add_complex_frames(const View& field, const Layout& layout, Observation& observation,
                        std::vector<std::string>& warnings) {
  std::vector<Phasor>& frames = observation.phasors;
  for_each_field(layout.stored, field.values(Part::real, &warnings), [&](const Field& real) {
    const std::size_t set = frames.size() / layout.components;
    frames.push_back({layout.frequencies[set % layout.frequencies.size()], {real.begin(), real.end()}});
  });
  if (!field.variable.is_complex) return;
  auto frame = frames.begin();
  for_each_field(layout.stored, field.values(Part::imaginary), [&](const Field& imaginary) {
    for (std::size_t i = 0; i < imaginary.size(); ++i) frame->u[i].imag(imaginary[i]);
    ++frame;
  });
}

void drop_spectrum_means(std::vector<Phasor>& frames) {
  if (std::ranges::max_element(frames, {}, &Phasor::frequency)->frequency > 0)
    std::erase_if(frames, [](const Phasor& frame) { return frame.frequency == 0; });
}

void check_real_frame(const Clues& clues, std::vector<Phasor>& frames, std::vector<std::string>& warnings) {
  for (Phasor& frame : frames) frame.frequency = frame.frequency > 0 ? frame.frequency : clues.frequency();
  const auto is_negative = [](std::complex<double> value) { return value.real() < 0; };
  if (std::ranges::none_of(frames.front().u, is_negative))
    warnings.push_back(
        fmt::format("{} is taken for one instant of a steady wave, but is nowhere negative; take its mean "
                    "off, or if it is an amplitude, give the phase as the field and this as {}",
                    clues.field.described(), flag("amplitude")));
}

Map stated_nodes(const Axis& axis) {
  Map nodes;
  for (int i = 0; i < axis.length && axis.has_coordinates; ++i) nodes.push_back(axis.at(i));
  return nodes;
}

// A stored dataset of scattered sensors also holds the grid of its maps. If so, the observation gets that
// grid, and the result is a reader of maps on it.
std::optional<MapReader> take_stored_grid(const Contents& contents, Observation& observation) {
  const Variable *x = contents.named("grid/x"), *y = contents.named("grid/y");
  if (!contents.is_stored_dataset || x == nullptr || observation.positions.empty()) return std::nullopt;
  Shape shape;
  const auto take = [&](const Variable* stored, Map& nodes, int& count, double& spacing) {
    if (stored == nullptr) return;
    nodes = stored->values();
    if (nodes.size() < 2 || !(nodes.back() > nodes.front()))
      throw InputError(stored->described() + " must be two or more rising coordinates");
    count = static_cast<int>(nodes.size());
    spacing = (nodes.back() - nodes.front()) / (count - 1);
    shape.push_back(count);
  };
  observation.grid.ny = 1;
  take(x, observation.x, observation.grid.nx, observation.grid.dx);
  take(y, observation.y, observation.grid.ny, observation.grid.dy);
  return MapReader{[shape](const Variable& map) {
                     return map.shape == shape ? std::optional(map.values()) : std::nullopt;
                   },
                   shape};
}

Observation on_grid_of(const Layout& layout) {
  Observation observation;
  observation.grid = {layout.x.length,         layout.y.length, layout.t.length, std::abs(layout.x.step),
                      std::abs(layout.y.step), layout.t.step,   layout.z.length, std::abs(layout.z.step)};
  observation.components = layout.components;
  observation.positions = layout.points;
  observation.length_unit = layout.length_unit;
  observation.time_unit = layout.time_unit;
  observation.x = stated_nodes(layout.x);
  observation.y = stated_nodes(layout.y);
  observation.z = stated_nodes(layout.z);
  return observation;
}

void add_maps(const Clues& clues, const Layout& layout, const MapReader& maps, Dataset& dataset,
              std::vector<std::string>& warnings) {
  const Contents& contents = clues.contents;
  const Variable& field = clues.field.variable;
  Observation& observation = dataset.observation;
  observation.given = read_given(contents, field, maps, observation.grid);
  observation.mask = read_mask(clues.options.mask, contents, field, maps, observation.grid, warnings);
  observation.regions =
      read_regions(clues.options.regions, contents, field, maps, observation.grid, warnings);
  dataset.truth = read_truth(contents, field, maps);
  if (const Variable* at = contents.named("truth_frequency"); at != nullptr && at->is_attribute) {
    dataset.truth_frequency = at->values()[0];
  } else if (dataset.truth.contains("storage_modulus")) {
    add_true_loss(contents, field, clues.frequency() > 0 ? clues.frequency() : median_of(layout.frequencies),
                  dataset);
  }
}

}  // namespace

Recording read_recording(const Contents& contents, const ReadOptions& options, ReadNotes& notes,
                         ReadContext& context) {
  std::vector<std::string>& warnings = notes.warnings;
  std::ranges::copy(contents.warnings, std::back_inserter(warnings));
  if (contents.variables.empty() && !contents.booleans.empty())
    throw InputError("holds only booleans; save the field as an array of numbers");
  const ChosenField chosen = choose_field_and_amplitude(contents, options);
  const View& field = chosen.view;
  checked_size(field.shape(), in_quotes(field.variable.name), field.variable.is_complex);
  const Clues clues(contents, field, options, context.latitude);
  const FieldKind kind = kind_of(clues, chosen.amplitude);
  Layout layout = find_layout(clues, kind.is_steady, warnings);
  if (kind.is_steady && !options.frames.empty())
    throw InputError(
        fmt::format("{} does not go with data that have no axis of time; choose frequencies with {}",
                    flag("frames"), flag("band")));
  const auto frames =
      frame_range(options.frames, layout.t.length,
                  options.frequency || layout.stored.has('f') ? fewest_phases : fewest_frames);

  Recording recording;
  Observation& observation = recording.dataset.observation = on_grid_of(layout);
  if (context.check_size) context.check_size(observation.grid, layout.frequencies.size() * layout.recordings);
  observation.orientation = orientation_of(contents, field, layout);
  observation.georeference = georeference_of(clues, layout);
  const std::optional<MapReader> stored_grid = take_stored_grid(contents, observation);
  recording.is_list = !layout.points.empty() && !stored_grid;
  if (!contents.is_stored_dataset) recording.places = std::move(layout.places);
  const MapReader maps = stored_grid.value_or(
      MapReader{[&](const Variable& map) { return arranged_like(map, field, layout.stored, "xyzp"); },
                stored_map_shape(layout.stored)});
  add_maps(clues, layout, maps, recording.dataset, warnings);
  // The stored sources are kept only if no option renumbers the recordings or moves the nodes.
  if (field.index.empty() && options.axes.empty() && !options.dx && !options.dy && options.x.empty() &&
      options.band.empty())
    recording.dataset.sources = contents.sources;
  if (field.index.empty()) take_header_sources(contents, field.variable, recording);
  check_mask(observation);
  PhaseReader phases(clues, layout, kind, warnings);
  if (kind.is_steady) {
    add_complex_frames(field, layout, observation, warnings);
    if (kind.is_phase) phases.to_complex_frames(observation.phasors);
    drop_spectrum_means(observation.phasors);
    if (!kind.is_complex && !kind.is_phase) check_real_frame(clues, observation.phasors, warnings);
  } else {
    read_filter_record(contents, field.variable, observation);
    add_records(field, layout, observation, warnings);
    if (kind.is_complex) phases.to_angles(observation);
    for_each_recording(observation,
                       [&](Observation& record) { keep_frames(record, frames.first, frames.second); });
  }
  if (!options.serpentine.empty()) undo_serpentine(options.serpentine, layout, observation);
  const bool is_unwrapped = !kind.is_steady && phases.unwrap(observation);
  blank_outside_mask(observation);
  if (options.serpentine.empty()) notice_serpentine(observation, warnings);
  const bool is_steady =
      kind.is_steady || settle_timing(clues, layout, frames.first, is_unwrapped, observation, warnings);
  recording.may_lag = is_steady && observation.grid.is_volume() &&
                      (is_unwrapped || contents.format == Contents::Format::nifti);
  if (const Map& times = contents.series.slice_times; recording.may_lag &&
                                                      letter_of(layout.stored['z'].name) == 'z' &&
                                                      times.size() == layout.stored['z'].whole_length)
    recording.slice_times = sliced({{times.size()}, times}, {layout.stored['z'].slice});
  notes.summary += fmt::format("{}, {}, axes {}\n  {}", to_text(contents.format), field.described(),
                               layout.stored.letters, layout_text(layout, observation, frames));
  if (!options.serpentine.empty())
    notes.summary += "\n  every second row is turned round along " + lower_case(options.serpentine);
  if (!phases.note().empty()) notes.summary += "\n  " + phases.note();
  return recording;
}

}  // namespace sdpinn
