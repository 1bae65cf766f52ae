#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "common/random.hpp"
#include "common/text.hpp"
#include "simulate/given_patterns.hpp"
#include "simulate/options.hpp"

namespace sdpinn {
namespace {

constexpr double unknown = std::numeric_limits<double>::quiet_NaN();

// A study that varies one option then keeps the same draws for the others.
enum Stream : std::uint64_t { pattern_stream = 0x0b5e00, mask_stream, noise_stream };

// "A:B" within 0:count.
std::optional<std::pair<int, int>> node_range(const std::string& text, int count) {
  const auto ends = split(text, ':');
  if (ends.size() != 2) return {};
  const double from = parse_number(trim(ends[0])).value_or(-1), to = parse_number(trim(ends[1])).value_or(-1);
  if (from != std::floor(from) || to != std::floor(to) || from < 0 || from >= to || to > count) return {};
  return std::pair{static_cast<int>(from), static_cast<int>(to)};
}

std::vector<bool> hole_mask(const std::vector<std::string>& holes, const Grid& grid) {
  std::vector<bool> mask(grid.locations());
  for (const std::string& hole : holes) {
    const auto axes = split(grid.is_line() ? hole + ",0:1" : hole, ',');
    const auto rows = axes.size() == 2 ? node_range(axes[0], grid.nx) : std::nullopt;
    const auto columns = axes.size() == 2 ? node_range(axes[1], grid.ny) : std::nullopt;
    if (!rows || !columns) {
      throw InputError(
          fmt::format("--hole '{}' is no range of the grid's nodes; write {}, 0-based with the ends "
                      "excluded, within 0:{}{}",
                      hole, grid.is_line() ? "X0:X1" : "X0:X1,Y0:Y1", grid.nx,
                      grid.is_line() ? "" : fmt::format(",0:{}", grid.ny)));
    }
    for (int x = rows->first; x < rows->second; ++x) {
      for (int y = columns->first; y < columns->second; ++y) mask[grid.location(x, y)] = true;
    }
  }
  return mask;
}

void give_coefficients(const ObserveOptions& options, Dataset& dataset) {
  if (options.given == "none") return;
  if (dataset.truth.empty()) {
    throw InputError(
        fmt::format("--given {} needs true maps, and the field has none; use --given none, with --given-csv "
                    "for values that "
                    "you know",
                    options.given));
  }
  const Grid& grid = dataset.observation.grid;
  const auto pattern = given_pattern(options.given, grid, Random(options.seed, pattern_stream));
  for (const auto& [name, truth] : dataset.truth) {
    Map& given = dataset.observation.given.try_emplace(name, grid.locations(), unknown).first->second;
    for (std::size_t i = 0; i < pattern.size(); ++i) {
      if (pattern[i]) given[i] = truth[i];
    }
  }
}

void add_noise(const ObserveOptions& options, Observation& observation) {
  if (options.noise == 0) return;
  double count = 0, mean = 0, squares = 0;
  for (const double value : observation.u) {
    if (!std::isfinite(value)) continue;
    const double step = value - mean;
    mean += step / ++count;
    squares += step * (value - mean);
  }
  const double sd = options.noise * std::sqrt(squares / count);
  Random random(options.seed, noise_stream);
  for (double& value : observation.u) value += sd * random.normal();
  // White noise restores the floor that a band-pass took away, so a method can measure it again.
  observation.band.reset();
  observation.noise_sd.reset();
}

void remove_traces(const ObserveOptions& options, const std::vector<bool>& holes, Observation& observation) {
  const Grid& grid = observation.grid;
  const auto remove = [&](std::size_t i) { std::fill_n(&observation.u[i * grid.nt], grid.nt, unknown); };
  auto others = shuffled_locations(grid, Random(options.seed, mask_stream));
  std::erase_if(others, [&](std::size_t i) {
    return std::ranges::any_of(observation.given,
                               [&](const auto& map) { return std::isfinite(map.second[i]); });
  });
  const auto kept = static_cast<std::size_t>(std::llround(options.measured * others.size()));
  for (std::size_t k = kept; k < others.size(); ++k) remove(others[k]);
  for (std::size_t i = 0; i < holes.size(); ++i) {
    if (holes[i]) remove(i);
  }
  if (std::ranges::none_of(observation.u, [](double value) { return std::isfinite(value); })) {
    throw InputError("no location is left measured; raise --measured or shrink the holes");
  }
}

void check_shapes(const Dataset& dataset) {
  const Grid& grid = dataset.observation.grid;
  const auto fits = [&](const auto& map) { return map.second.size() == grid.locations(); };
  if (grid.nx < 1 || grid.ny < 1 || grid.nt < 1 || dataset.observation.u.size() != grid.samples() ||
      !std::ranges::all_of(dataset.truth, fits) || !std::ranges::all_of(dataset.observation.given, fits)) {
    throw InputError(fmt::format("the dataset's field or maps do not fill its {} x {} x {} grid", grid.nx,
                                 grid.ny, grid.nt));
  }
}

}  // namespace

OptionTable describe(ObserveOptions& options) {
  return {
      {"noise", &options.noise, "Gaussian noise, as a share of the field's standard deviation (0.2 is 20%)",
       Rule::between(0, 10)},
      {"measured", &options.measured, "Share of the locations without given coefficients that is measured",
       Rule::between(0, 1)},
      {"given", &options.given, "Where the true coefficients are given; rbd is right, bottom and diagonal",
       Rule::one_of({"rbd", "edges", "diagonal", "grid", "random", "none"})},
      {"hole", &options.holes, "Nodes not measured, X0:X1,Y0:Y1 (X0:X1 on a line), 0-based, ends excluded"},
      {"seed", &options.seed, "Draws the noise, the measured locations and the random pattern"},
  };
}

Dataset observe(const Dataset& dataset, const ObserveOptions& options) {
  ObserveOptions checked = options;
  check_options(describe(checked));
  check_shapes(dataset);
  const auto holes = hole_mask(options.holes, dataset.observation.grid);
  Dataset observed = dataset;
  give_coefficients(options, observed);
  add_noise(options, observed.observation);
  remove_traces(options, holes, observed.observation);
  return observed;
}

}  // namespace sdpinn
