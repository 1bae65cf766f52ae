#include "common/observation.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>

#include "common/mask.hpp"
#include "common/regions.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

bool is_spacing(double h) { return h > 0 && std::isfinite(h); }

void check_slices(const Observation& observation) {
  const Grid& grid = observation.grid;
  if (grid.nz == 1) return;
  if (grid.nz < fewest_slices || grid.is_line())
    throw InputError(
        fmt::format("the volume is {} x {} x {}, which is too thin: it takes {} nodes along x and y, "
                    "and {} slices; take one plane with an index in {}",
                    grid.nx, grid.ny, grid.nz, fewest_nodes_per_axis, fewest_slices, flag("var")));
  if (!is_spacing(grid.dz))
    throw InputError(fmt::format("the spacing dz is {}, but must be positive", grid.dz));
  if (!observation.z.empty() && std::ssize(observation.z) != grid.nz)
    throw InputError("the coordinates z must be empty, or have a value for each slice");
  if (!observation.positions.empty())
    throw InputError("a volume needs sensors on a grid, and these are scattered; put them on one");
}

// The fits square the ratios of the spacings in single precision, which limits those ratios.
void check_proportions(const Grid& grid) {
  constexpr double longest_cell = 1e6;  // a cell's length over its width
  std::vector<double> steps{grid.dx, grid.dy, grid.dz};
  steps.resize(grid.is_volume() ? 3 : grid.is_line() ? 1 : 2);
  if (std::ranges::max(steps) > longest_cell * std::ranges::min(steps))
    throw InputError(fmt::format(
        "the spacings {:.6g} differ more than a millionfold, so they cannot be those of one scan; give {}, "
        "{}{} in one unit",
        fmt::join(steps, ", "), flag("dx"), flag("dy"), grid.is_volume() ? ", " + flag("dz") : ""));
}

void check_grid(const Observation& observation) {
  const Grid& grid = observation.grid;
  const bool is_steady = observation.u.empty() && !observation.phasors.empty();
  // Scattered sensors are fitted on a lattice of the method's own.
  const int fewest = observation.positions.empty() ? fewest_nodes_per_axis : 2;
  if (grid.nx < fewest || (!grid.is_line() && grid.ny < fewest)) {
    throw InputError(fmt::format(
        "the field has {} nodes along {}, which is too few: it takes {}; if that axis counts components or "
        "recordings, say so in {}",
        grid.nx < fewest ? grid.nx : grid.ny, grid.nx < fewest ? 'x' : 'y', fewest, flag("axes")));
  }
  if (!is_steady && grid.nt < fewest_phases) {
    throw InputError(
        fmt::format("the field has {} frames, which is too few: it takes {}, or {} phases of one period",
                    grid.nt, fewest_frames, fewest_phases));
  }
  if (!is_spacing(grid.dx) || (!is_steady && !is_spacing(grid.dt)) ||
      (!grid.is_line() && !is_spacing(grid.dy))) {
    throw InputError(fmt::format("the spacings are dx = {}, dy = {} and dt = {}, but must be positive",
                                 grid.dx, grid.dy, grid.dt));
  }
  check_proportions(grid);
  if ((!observation.x.empty() && std::ssize(observation.x) != grid.nx) ||
      (!observation.y.empty() && std::ssize(observation.y) != grid.ny))
    throw InputError("the coordinates x and y must be empty, or have a value for each node");
  for (const auto& [x, y] : from_first_node(observation)) {
    const auto is_within = [](double at, int nodes, double h) {
      return at > -h / 2 && at < (nodes - 0.5) * h;
    };
    if (is_within(x, grid.nx, grid.dx) && (grid.is_line() || is_within(y, grid.ny, grid.dy))) continue;
    throw InputError(
        "a sensor's position lies outside the grid of the maps; widen the grid, or leave the sensor out");
  }
}

void check_sizes(const Observation& observation) {
  const Grid traces = trace_grid(observation);
  const auto check = [](const std::string& what, std::size_t size, std::size_t wanted, const char* of) {
    if (size != wanted)
      throw InputError(fmt::format("{} has {} {}, but its grid has {}", what, size, of, wanted));
  };
  if (observation.phasors.empty() || !observation.more_recordings.empty())
    check("the field", observation.u.size(), traces.samples(), "samples");
  for (const Field* u : recordings_of(observation))
    check("a recording", u->size(), traces.samples(), "samples");
  for (const Phasor& phasor : observation.phasors)
    check("a complex frame", phasor.u.size(), traces.locations(), "values");
  for (const auto& [name, map] : observation.given)
    check("the given map '" + name + "'", map.size(), observation.grid.locations(), "values");
}

int varying_traces_in(const Field& u, std::size_t nt) {
  int count = 0;
  for (std::size_t first = 0; first < u.size(); first += nt) {
    double low = INFINITY, high = -INFINITY;
    for (std::size_t i = first; i < first + nt && !(high > low); ++i) {
      low = std::fmin(low, u[i]);
      high = std::fmax(high, u[i]);
    }
    count += high > low ? 1 : 0;
  }
  return count;
}

Map coordinates(const Map& stated, int nodes, double spacing) {
  Map values = stated;
  for (int i = 0; i < nodes && stated.empty(); ++i) values.push_back(i * spacing);
  return values;
}

template <class Fields, class Whole>
Fields all_recordings(Whole& observation) {
  Fields fields;
  if (!observation.u.empty()) fields.push_back(&observation.u);
  for (auto& u : observation.more_recordings) fields.push_back(&u);
  return fields;
}

}  // namespace

std::vector<const Field*> recordings_of(const Observation& observation) {
  return all_recordings<std::vector<const Field*>>(observation);
}
std::vector<Field*> recordings_of(Observation& observation) {
  return all_recordings<std::vector<Field*>>(observation);
}

Grid trace_grid(const Observation& observation) {
  const Grid& grid = observation.grid;
  return observation.positions.empty()
             ? grid
             : Grid{static_cast<int>(observation.positions.size()), 1, grid.nt, grid.dx, grid.dy, grid.dt};
}

Observation first_recording(const Observation& observation) {
  return {trace_grid(observation), observation.u, {}, observation.band, observation.noise_sd};
}

void for_each_recording(Observation& observation, const std::function<void(Observation&)>& work) {
  const Observation blank{trace_grid(observation), {}, {}, observation.band, observation.noise_sd};
  for (Field* u : recordings_of(observation)) {
    Observation record = blank;
    record.u = std::move(*u);
    work(record);
    *u = std::move(record.u);
    observation.grid.nt = record.grid.nt;
    observation.band = record.band;
    observation.noise_sd = record.noise_sd;
  }
}

std::vector<Position> from_first_node(const Observation& observation) {
  const auto origin = [](const Map& nodes) { return nodes.empty() ? 0 : nodes.front(); };
  std::vector<Position> relative = observation.positions;
  for (auto& [x, y] : relative) {
    x -= origin(observation.x);
    y = observation.grid.is_line() ? 0 : y - origin(observation.y);
  }
  return relative;
}

std::size_t nearest_location(const Grid& grid, Position place) {
  const auto nearest = [](double at, int nodes) {
    return static_cast<int>(std::clamp(std::round(at), 0.0, nodes - 1.0));
  };
  return grid.location(nearest(place.x / grid.dx, grid.nx),
                       grid.is_line() ? 0 : nearest(place.y / grid.dy, grid.ny));
}

std::vector<bool> measured_traces(const Observation& observation) {
  std::vector<bool> measured(trace_grid(observation).locations());
  const std::size_t frames = observation.grid.nt;
  const auto is_known = [](double value) { return std::isfinite(value); };
  for (std::size_t i = 0; i < measured.size(); ++i) {
    measured[i] = std::ranges::any_of(observation.phasors,
                                      [&](const Phasor& phasor) { return is_known(phasor.u[i].real()); });
  }
  for (const Field* u : recordings_of(observation)) {
    for (std::size_t i = 0; i < measured.size(); ++i)
      measured[i] = measured[i] || std::ranges::any_of(std::span(*u).subspan(i * frames, frames), is_known);
  }
  return measured;
}

int varying_traces(const Observation& observation) {
  return varying_traces_in(observation.u, observation.grid.nt);
}

void check_components(const Observation& observation) {
  const int components = observation.components;
  if (components < 1 || components > 3)
    throw InputError(fmt::format("the field has {} components, but must have 1, 2 or 3", components));
  const std::vector<Phasor>& phasors = observation.phasors;
  bool is_whole = recordings_of(observation).size() % components == 0 && phasors.size() % components == 0;
  for (std::size_t k = 0; k < phasors.size() && components > 1; ++k)
    is_whole = is_whole && phasors[k].frequency == phasors[k - k % components].frequency;
  if (!is_whole)
    throw InputError(
        fmt::format("a field of {0} components needs {0} recordings in a row, or {0} complex "
                    "frames of each frequency",
                    components));
}

void check_observation(const Observation& observation) {
  check_slices(observation);
  check_grid(observation);
  check_sizes(observation);
  check_components(observation);
  check_mask(observation);
  check_regions(observation);
  std::ptrdiff_t traces = varying_traces(observation);
  // The first component may be still, since a wave need not move along x.
  for (int k = 1; k < observation.components && traces < fewest_traces && !observation.u.empty(); ++k)
    traces = varying_traces_in(observation.more_recordings[k - 1], observation.grid.nt);
  for (const Phasor& phasor : observation.phasors)
    traces =
        std::max(traces, std::ranges::count_if(phasor.u, [](auto u) { return std::isnormal(std::abs(u)); }));
  if (traces < fewest_traces)
    throw InputError(
        fmt::format("only {} measured traces vary in time, and it takes {}", traces, fewest_traces));
}

void require_one_gridded_record(const Observation& observation, const std::string& who) {
  const auto refuse = [&](const char* need, const char* found) {
    throw InputError(fmt::format("{} needs {}, and {}; the default method of {} and {} take such data", who,
                                 need, found, recover_command(), flag("method", "spectral")));
  };
  if (observation.grid.is_volume())
    throw InputError(
        fmt::format("{} stays in 2D, and this is a volume; the default method of {} takes volumes, "
                    "or take one slice with an index in {}",
                    who, recover_command(), flag("var")));
  if (!observation.positions.empty()) refuse("sensors on a grid", "these are scattered");
  if (!observation.phasors.empty()) refuse("a real record in time", "this is complex");
  if (observation.components > 1) refuse("one component", "there are several");
  if (!observation.more_recordings.empty()) refuse("one recording", "there are several");
}

double value_between(const Map& map, const Grid& grid, Position place) {
  const double x = std::clamp(place.x, 0.0, grid.nx - 1.0), y = std::clamp(place.y, 0.0, grid.ny - 1.0);
  const auto along_y = [&](double row) {
    const auto at = [&](double column) {
      return map[grid.location(static_cast<int>(row), static_cast<int>(column))];
    };
    return std::lerp(at(std::floor(y)), at(std::ceil(y)), y - std::floor(y));
  };
  return std::lerp(along_y(std::floor(x)), along_y(std::ceil(x)), x - std::floor(x));
}

void place_nodes(const Observation& observation, Recovery& recovery) {
  const Grid& grid = observation.grid;
  recovery.x = coordinates(observation.x, grid.nx, grid.dx);
  recovery.y = grid.is_line() ? Map() : coordinates(observation.y, grid.ny, grid.dy);
  recovery.z = grid.is_volume() ? coordinates(observation.z, grid.nz, grid.dz) : Map();
  recovery.orientation = observation.orientation;
  recovery.georeference = observation.georeference;
}

std::string to_text(Status status) {
  constexpr std::array names{"unknown", "explained", "partly-explained", "unexplained", "undetermined"};
  return names.at(static_cast<std::size_t>(status));
}

std::string to_text(MapSource source) {
  constexpr std::array names{"unknown", "network", "spectral", "waveform", "direct"};
  return names.at(static_cast<std::size_t>(source));
}

std::string stencil_name(int order, bool is_line) {
  return order > 2 ? fmt::format("order {}", order) : is_line ? "3-point" : "5-point";
}

}  // namespace sdpinn
