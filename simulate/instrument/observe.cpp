#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <span>

#include "common/files/input_log.hpp"
#include "common/mask.hpp"
#include "common/numerics/random.hpp"
#include "common/observation.hpp"
#include "common/regions.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"
#include "simulate/instrument/flaws.hpp"
#include "simulate/instrument/given_patterns.hpp"
#include "simulate/instrument/scanner.hpp"
#include "simulate/instrument/sensor_layouts.hpp"
#include "simulate/instrument/troubles.hpp"
#include "simulate/options.hpp"

namespace sdpinn {
namespace {

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

// Each use of chance has its own stream, so a study that varies one option keeps the draws of the others.
enum Stream : std::uint64_t {
  pattern_stream = 0x0b5e00,
  mask_stream,
  noise_stream,
  scatter_stream,
  layout_stream
};

// Parses "A:B", which must lie within 0:count.
std::optional<std::pair<int, int>> node_range(const std::string& text, int count) {
  const auto ends = split(text, ':');
  if (ends.size() != 2) return {};
  const double from = parse_number(trim(ends[0])).value_or(-1), to = parse_number(trim(ends[1])).value_or(-1);
  if (from != std::floor(from) || to != std::floor(to) || from < 0 || from >= to || to > count) return {};
  return std::pair{static_cast<int>(from), static_cast<int>(to)};
}

std::vector<bool> hole_mask(const std::vector<std::string>& holes, const Grid& grid) {
  const std::size_t axes = grid.is_volume() ? 3 : grid.is_line() ? 1 : 2;
  const std::array counts{grid.nx, grid.ny, grid.nz};
  std::vector<bool> mask(grid.locations());
  for (const std::string& hole : holes) {
    const auto texts = split(hole, ',');
    std::array<std::pair<int, int>, 3> ranges{{{0, 1}, {0, 1}, {0, 1}}};
    for (std::size_t axis = 0; axis < axes; ++axis) {
      const auto range = texts.size() == axes ? node_range(texts[axis], counts[axis]) : std::nullopt;
      if (!range) {
        throw InputError(fmt::format(
            "{} is no range of the grid's nodes; write {}, 0-based with the ends excluded, within 0:{}",
            flag("hole", in_quotes(hole)), std::array{"X0:X1", "X0:X1,Y0:Y1", "X0:X1,Y0:Y1,Z0:Z1"}[axes - 1],
            fmt::join(std::span(counts).first(axes), ",0:")));
      }
      ranges[axis] = *range;
    }
    for (int x = ranges[0].first; x < ranges[0].second; ++x) {
      for (int y = ranges[1].first; y < ranges[1].second; ++y) {
        for (int z = ranges[2].first; z < ranges[2].second; ++z) mask[grid.voxel(x, y, z)] = true;
      }
    }
  }
  return mask;
}

void give_coefficients(const ObserveOptions& options, Dataset& dataset) {
  if (options.given == "none") return;
  if (dataset.truth.empty()) {
    throw InputError(
        fmt::format("{} needs true maps, and the field has none; use {}, with {} for values that you know",
                    flag("given", options.given), flag("given", "none"), flag("given-csv")));
  }
  const Grid& grid = dataset.observation.grid;
  const Random random(options.seed, pattern_stream);
  const auto pattern = grid.is_volume() ? given_voxels(options.given, dataset.observation, random)
                                        : given_pattern(options.given, grid, random);
  for (const auto& [name, truth] : dataset.truth) {
    Map& given = dataset.observation.given.try_emplace(name, grid.locations(), unknown).first->second;
    for (std::size_t i = 0; i < pattern.size(); ++i) {
      if (pattern[i]) given[i] = truth[i];
    }
  }
}

// Each recording's samples, and the real and imaginary parts of each complex frame.
std::vector<std::span<double>> numbers_of(Observation& observation) {
  std::vector<std::span<double>> all;
  for (Field* u : recordings_of(observation)) all.emplace_back(*u);
  for (Phasor& phasor : observation.phasors)
    all.emplace_back(reinterpret_cast<double*>(phasor.u.data()), 2 * phasor.u.size());
  return all;
}

// The field's standard deviation, within the mask if there is one.
double standard_deviation(Observation& observation) {
  const bool has_mask = !observation.mask.empty();
  double count = 0, mean = 0, squares = 0;
  for (const std::span<double> numbers : numbers_of(observation)) {
    const std::size_t depth = numbers.size() / trace_grid(observation).locations();
    for (std::size_t i = 0; i < numbers.size(); ++i) {
      const double value = numbers[i];
      if (!std::isfinite(value) || (has_mask && !is_in_mask(observation, i / depth))) continue;
      const double step = value - mean;
      mean += step / ++count;
      squares += step * (value - mean);
    }
  }
  return std::sqrt(squares / count);
}

void add_noise(double sd, std::uint64_t seed, Observation& observation) {
  Random random(seed, noise_stream);
  for (const std::span<double> numbers : numbers_of(observation)) {
    for (double& value : numbers) {
      if (std::isnan(value)) {
        random.uniform(), random.uniform();  // skips the draws that normal() would take
      } else {
        value += sd * random.normal();
      }
    }
  }
  // White noise restores the floor that a band-pass took away, so a method can measure it again.
  observation.band.reset();
  observation.noise_sd.reset();
}

// Samples the field at the sensors' true positions, and records their nominal positions.
void place_sensors(const ObserveOptions& options, std::vector<Position> places, Observation& observation) {
  const Grid& grid = observation.grid;
  if (grid.is_volume())
    throw InputError(fmt::format("{} and {} stay in 2D, and this is a volume; leave them out",
                                 flag("scatter"), flag("misplaced")));
  Random random(options.seed, scatter_stream);
  for (int i = 0; i < options.scatter; ++i)
    places.push_back({random.uniform(0, grid.nx - 1), random.uniform(0, grid.ny - 1)});
  const bool stay_on_grid = places.empty();
  for (int x = 0; x < grid.nx && stay_on_grid; ++x) {
    for (int y = 0; y < grid.ny; ++y) places.push_back({1.0 * x, 1.0 * y});
  }
  std::vector<Position> actual = places;
  misplace(options.flaws.misplaced, options.seed, actual);
  read_at(actual, observation);
  if (stay_on_grid) return;
  for (Map* nodes : {&observation.x, &observation.y}) {
    if (nodes->size() > 1 && nodes->back() < nodes->front()) nodes->clear();
  }
  const Position origin{observation.x.empty() ? 0 : observation.x[0],
                        observation.y.empty() ? 0 : observation.y[0]};
  for (const auto& [x, y] : places)
    observation.positions.push_back({origin.x + x * grid.dx, origin.y + y * grid.dy});
}

void remove_traces(const ObserveOptions& options, const std::vector<bool>& holes,
                   const std::vector<bool>& layout, Observation& observation) {
  const Grid &grid = observation.grid, traces = trace_grid(observation);
  const std::vector<std::span<double>> arrays = numbers_of(observation);
  const auto remove = [&](std::size_t i) {
    for (const std::span<double> numbers : arrays) {
      const std::size_t depth = numbers.size() / traces.locations();
      std::ranges::fill(numbers.subspan(i * depth, depth), unknown);
    }
  };
  const std::vector<Position> places = from_first_node(observation);
  auto others = shuffled_locations(traces, Random(options.seed, mask_stream));
  std::erase_if(others, [&](std::size_t i) {
    if (!layout.empty()) return !layout[i];
    return places.empty() && std::ranges::any_of(observation.given, [&](const auto& map) {
             return std::isfinite(map.second[i]);
           });
  });
  const auto kept = static_cast<std::size_t>(std::llround(options.measured * others.size()));
  for (std::size_t k = kept; k < others.size(); ++k) remove(others[k]);
  for (std::size_t i = 0; i < traces.locations(); ++i) {
    if (holes[places.empty() ? i : nearest_location(grid, places[i])] || (!layout.empty() && !layout[i]))
      remove(i);
  }
  if (std::ranges::none_of(arrays.front(), [](double value) { return std::isfinite(value); })) {
    throw InputError(
        fmt::format("no location is left measured; raise {} or shrink the holes", flag("measured")));
  }
}

void check_shapes(const Dataset& dataset) {
  const Observation& observation = dataset.observation;
  const Grid &grid = observation.grid, traces = trace_grid(observation);
  const auto fits = [&](const auto& map) { return map.second.size() == grid.locations(); };
  if (grid.nx < 1 || grid.ny < 1 || grid.nz < 1 || (observation.u.empty() && observation.phasors.empty()) ||
      std::ranges::any_of(recordings_of(observation),
                          [&](const Field* u) { return u->size() != traces.samples(); }) ||
      std::ranges::any_of(observation.phasors,
                          [&](const Phasor& phasor) { return phasor.u.size() != traces.locations(); }) ||
      !std::ranges::all_of(dataset.truth, fits) || !std::ranges::all_of(observation.given, fits)) {
    throw InputError(fmt::format("the dataset's field or maps do not fill its {} x {} x {} grid", grid.nx,
                                 grid.ny, grid.nt));
  }
  check_mask(observation);
  check_components(observation);
}

}  // namespace

OptionTable describe(ObserveOptions& options) {
  Flaws& flaws = options.flaws;
  const Rule share = Rule::between(0, 1), size = Rule::between(0, 10);
  return {
      {"noise", &options.noise, "Gaussian noise, as a share of the field's standard deviation (0.2 is 20%)",
       Rule::between(0, 10)},
      {"measured", &options.measured, "Share of the locations without given coefficients that is measured",
       Rule::between(0, 1)},
      {"given", &options.given, "Where the true coefficients are given; rbd is right, bottom and diagonal",
       Rule::one_of({"rbd", "edges", "diagonal", "grid", "random", "none"})},
      {"hole", &options.holes,
       "Nodes not measured, X0:X1,Y0:Y1 with a range for each axis, 0-based, ends excluded"},
      {"seed", &options.seed, "Draws the noise, the flaws, the measured locations and the random pattern"},
      {"scatter", &options.scatter, "This many sensors at random places, in place of the grid's",
       Rule::between(0, 1e6)},
      {"sensors", &options.sensors,
       "Where the sensors stand: grid:N, rim:N, ring:N, line:N, random:N, or a CSV file of places"},
      {"flaws.gains", &flaws.gains, "The RMS error of each sensor's gain (0.15 is 15%)", share},
      {"flaws.timing", &flaws.timing, "And of its timing, in periods of the dominant frequency", share},
      {"flaws.misplaced", &flaws.misplaced, "And of its place along each axis, in cells", share},
      {"flaws.spikes", &flaws.spikes, "The share of the samples that are spikes", share},
      {"flaws.faulty", &flaws.faulty, "The share of the traces that are mostly noise", share},
      {"flaws.drift", &flaws.drift, "Each trace's random walk, as a share of the field's standard deviation",
       size},
      {"flaws.hum", &flaws.hum, "A tone that all sensors share, likewise", size},
      {"flaws.coloured", &flaws.coloured, "Noise whose power falls as 1 / f, likewise", size},
      {"flaws.clip", &flaws.clip, "The share of the peak at which samples saturate; 0: they do not", share},
      {"flaws.bulk", &flaws.bulk,
       "The whole object moves and rocks with the source, as a share of the field's standard deviation",
       size},
      {"flaws.passing", &flaws.passing, "The height of something that crosses the scan, likewise",
       Rule::between(0, 100)},
      {"flaws.smooth", &flaws.smooth, "Noise that is smooth in space, likewise", size},
      {"flaws.glints", &flaws.glints, "The share of the samples in short, bright patches", share},
      {"flaws.flicker", &flaws.flicker, "The RMS change of the light from frame to frame", share},
      {"flaws.shading", &flaws.shading, "The RMS error of a gain that is smooth in space", share},
      {"flaws.frozen", &flaws.frozen, "The share of the frames that repeat the one before, in three runs",
       share},
      {"flaws.dropped", &flaws.dropped, "The share of the frames that are lost without a mark", share},
      {"flaws.air", &flaws.air, "The share of the nodes that lie round the object, and hold loud noise",
       Rule::between(0, 0.9)},
      {"flaws.repeated", &flaws.repeated, "The share of the scan, at the far end of x, where pixels repeat",
       share},
      {"flaws.slice_jumps", &flaws.slice_jumps,
       "The RMS of a phase that each slice of a volume gains, in radians", size},
      {"flaws.slice_offsets", &flaws.slice_offsets,
       "A uniform motion that each slice gains, as a share of the field's standard deviation", size},
      {"flaws.unmasked", &flaws.unmasked,
       "Noise of this size replaces the data off the mask, and the mask is withheld", size},
      {"flaws.surprises", &flaws.surprises, "This many more flaws, whose kinds and sizes the seed draws",
       Rule::between(0, 10)},
  };
}

Flaws read_flaws(const TomlTable& toml) {
  ObserveOptions options;
  OptionTable table = describe(options);
  constexpr std::string_view prefix = "flaws.";
  std::erase_if(table, [&](const Option& option) { return !option.key.starts_with(prefix); });
  std::vector<std::string> keys;
  for (Option& option : table) keys.push_back(option.key.erase(0, prefix.size()));
  toml.allow_only(keys);
  toml.fill(table);
  return options.flaws;
}

Dataset observe(const Dataset& dataset, const ObserveOptions& options) {
  ObserveOptions checked = options;
  check_options(describe(checked));
  check_shapes(dataset);
  const auto holes = hole_mask(options.holes, dataset.observation.grid);
  if (options.scatter > 0 && !options.sensors.empty())
    throw InputError(
        fmt::format("{} and {} both place the sensors; give one", flag("scatter"), flag("sensors")));
  const InputLog log(dataset.observation.inputs);
  const Sensors sensors =
      lay_out_sensors(options.sensors, dataset.observation, Random(options.seed, layout_stream));
  Dataset observed = dataset;
  observed.observation.inputs = log.files();
  give_coefficients(options, observed);
  Observation& observation = observed.observation;
  const double sd = standard_deviation(observation);
  if (options.scatter > 0 || options.flaws.misplaced > 0 || !sensors.between_nodes.empty())
    place_sensors(options, sensors.between_nodes, observation);
  check_regions(observation);
  const Flaws flaws = with_surprises(options.flaws, observation, options.seed);
  disturb_scene(flaws, sd, options.seed, observation);
  spoil_sensors(flaws, options.seed, observation);
  spoil_slices(flaws, sd, options.seed, observation);
  // Some flaws need the whole noisy field. Without flaws, traces are removed first, to save drawing their
  // noise.
  const bool is_flawless = flaws == Flaws();
  if (is_flawless) remove_traces(options, holes, sensors.at_node, observation);
  if (options.noise > 0) add_noise(options.noise * sd, options.seed, observation);
  if (is_flawless) return observed;
  spoil_traces(flaws, sd, options.seed, observation);
  disturb_frames(flaws, sd, options.seed, observed);
  if (flaws.unmasked > 0) withhold_mask(flaws.unmasked * sd, options.seed, observation);
  remove_traces(options, holes, sensors.at_node, observation);
  return observed;
}

}  // namespace sdpinn
