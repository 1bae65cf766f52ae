#include "common/files/geometry/point_lists.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <tuple>
#include <utility>

#include "common/files/arrays/array.hpp"
#include "common/files/geometry/georeference.hpp"
#include "common/files/geometry/regridding.hpp"
#include "common/observation.hpp"
#include "common/signal/spectrum.hpp"
#include "common/signal/traces.hpp"
#include "common/signal/wavenumber.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

using Values = std::vector<double>;

constexpr double cells_per_wavelength = 10;  // the default resolution of scattered sensors' maps
constexpr double fewest_cells = 12;          // along the longer side, however long the wave is
constexpr double most_cells_per_sensor = 6;  // limits the number of unknowns, however short the wave is
constexpr double most_nodes = 4e6;

double extent_of(const Values& values) { return std::ranges::max(values) - std::ranges::min(values); }

struct Ruler {
  double origin = 0, step = 1;
  int nodes = 1;

  int node_of(double value) const {
    return std::clamp(static_cast<int>(std::lround((value - origin) / step)), 0, nodes - 1);
  }
  Values coordinates() const {
    Values values(nodes);
    for (int i = 0; i < nodes; ++i) values[i] = origin + i * step;
    return values;
  }
};

// The evenly spaced nodes on which all the values lie, if there are such nodes.
std::optional<Ruler> ruler_through(Values values) {
  std::ranges::sort(values);
  const double extent = values.back() - values.front();
  if (extent == 0) return Ruler{values.front()};
  double widest = 0;
  for (std::size_t i = 1; i < values.size(); ++i) widest = std::max(widest, values[i] - values[i - 1]);
  // Values closer than `same` belong to one node. The first tolerance allows for a scanning stage's jitter,
  // and the second only for rounding.
  for (const double same : {2 * unevenness_allowed * widest, 1e-5 * extent}) {
    Values levels;
    for (auto first = values.begin(); first != values.end();) {
      const auto last =
          std::adjacent_find(first, values.end(), [&](double a, double b) { return b - a > same; });
      const auto end = last == values.end() ? last : last + 1;
      levels.push_back(first[(end - first) / 2]);
      first = end;
    }
    double narrowest = extent, steps = 0;
    for (std::size_t i = 1; i < levels.size(); ++i)
      narrowest = std::min(narrowest, levels[i] - levels[i - 1]);
    for (int parts = 1; parts <= 2 && levels.size() > 1; ++parts, steps = 0) {
      for (std::size_t i = 1; i < levels.size(); ++i)
        steps += std::round((levels[i] - levels[i - 1]) / narrowest * parts);
      const Ruler ruler{levels.front(), (levels.back() - levels.front()) / steps,
                        static_cast<int>(steps) + 1};
      const auto is_on = [&](double value) {
        return std::abs((value - ruler.origin) / ruler.step - ruler.node_of(value)) <= unevenness_allowed;
      };
      if (std::ranges::all_of(values, is_on)) return ruler;
    }
  }
  return std::nullopt;
}

Ruler ruler_over(double low, double high, double cell) {
  const double cells = std::ceil((high - low) / cell - 1e-6);
  if (!(cells < most_nodes))
    throw InputError(fmt::format("{} gives the maps too many nodes; raise it", flag("cell", cell)));
  return {low, cell, high > low ? std::max(static_cast<int>(cells), 1) + 1 : 1};
}

Values column_of(const std::vector<Position>& positions, double Position::*which) {
  Values values;
  for (const Position& position : positions) values.push_back(position.*which);
  return values;
}

struct Lattice {
  Values xs, ys;  // of the points
  std::optional<Ruler> x, y;
  double filled = 0;  // the share of its nodes that have a point; 0 if the points lie on none
};

Lattice lattice_through(Values xs, Values ys) {
  const std::optional<Ruler> x = ruler_through(xs), y = ruler_through(ys);
  const double filled = x && y ? static_cast<double>(xs.size()) / x->nodes / y->nodes : 0;
  return {std::move(xs), std::move(ys), x, y, filled};
}

// The angle, within 45 degrees of x, of the row through `start` and its nearest neighbour. Coordinates are
// rounded, so the angle is refined from ever more distant points of the row.
double bearing_of_row(const std::vector<Position>& positions, const Position& start, double extent) {
  using Offset = std::complex<double>;
  Offset nearest(HUGE_VAL, 0);
  for (const Position& position : positions) {
    const Offset offset(position.x - start.x, position.y - start.y);
    if (std::norm(offset) > std::pow(1e-5 * extent, 2) && std::norm(offset) < std::norm(nearest))
      nearest = offset;
  }
  const double step = std::abs(nearest);
  Offset row = nearest;
  for (int doublings = 1; std::ldexp(step, doublings) < 4 * extent; ++doublings) {
    const double reach = std::ldexp(1.1 * step, doublings);
    const Offset turn = std::conj(row) / std::abs(row);
    for (const Position& position : positions) {
      const Offset offset(position.x - start.x, position.y - start.y), turned = offset * turn;
      if (std::abs(turned.imag()) < step / 3 && std::abs(turned.real()) < reach &&
          std::norm(offset) > std::norm(row))
        row = offset;
    }
  }
  return std::remainder(std::arg(row), std::numbers::pi / 2);
}

// Rotates the coordinates to follow the points' own rows, if the points then fill a grid much better.
void turn_to_rows(Lattice& lattice, Observation& observation, std::vector<std::string>& warnings) {
  const std::vector<Position>& positions = observation.positions;
  const double needed = std::max(least_filled, 1.5 * lattice.filled);
  if (needed > 1 || extent_of(lattice.ys) == 0) return;
  const double extent = std::max(extent_of(lattice.xs), extent_of(lattice.ys));
  const auto [left, right] = std::ranges::minmax(lattice.xs);
  const auto [bottom, top] = std::ranges::minmax(lattice.ys);
  // A missing neighbour can make a diagonal look like a row, so three starting points are tried.
  for (const Position aim :
       {Position{(left + right) / 2, (bottom + top) / 2}, {left, bottom}, {right, top}}) {
    const Position start = std::ranges::min(positions, {}, [&](const Position& at) {
      return std::tuple(std::hypot(at.x - aim.x, at.y - aim.y), at.x, at.y);
    });
    const double angle = bearing_of_row(positions, start, extent);
    Values xs, ys;
    for (const Position& position : positions) {
      const auto turned = std::complex(position.x - start.x, position.y - start.y) * std::polar(1.0, -angle);
      xs.push_back(turned.real());
      ys.push_back(turned.imag());
    }
    Lattice turned = lattice_through(std::move(xs), std::move(ys));
    if (turned.filled < needed || turned.x->nodes < 2 || turned.y->nodes < 2) continue;
    const auto first = std::complex(start.x, start.y) +
                       std::complex(turned.x->origin, turned.y->origin) * std::polar(1.0, angle);
    warnings.push_back(
        fmt::format("its points lie on a grid that is turned by {:.4g} degrees, so the maps' x and y are "
                    "measured along its rows, from ({:.9g}, {:.9g}); {} keeps the file's own",
                    angle * 180 / std::numbers::pi, first.real(), first.imag(), flag("cell")));
    for (double& x : turned.xs) x -= turned.x->origin;
    for (double& y : turned.ys) y -= turned.y->origin;
    turned.x->origin = turned.y->origin = 0;
    lattice = std::move(turned);
    change_frame(observation.georeference, {std::cos(angle), -std::sin(angle), first.real(), std::sin(angle),
                                            std::cos(angle), first.imag()});
    return;
  }
}

void check_cell(double cell, double width, double height) {
  if (cell > std::max(width, height) * (1 + 1e-6))
    throw InputError(fmt::format("{} is more than the {:.6g} that the sensors span; lower it",
                                 flag("cell", cell), std::max(width, height)));
}

void set_grid(Observation& observation, const Ruler& x, const Ruler& y) {
  if (1.0 * x.nodes * y.nodes > most_nodes && !observation.positions.empty())
    throw InputError(fmt::format("the maps would have {} x {} nodes, which is too many; raise {}", x.nodes,
                                 y.nodes, flag("cell")));
  observation.grid = {
      x.nodes, y.nodes, observation.grid.nt, x.step, y.nodes > 1 ? y.step : 1, observation.grid.dt};
  observation.x = x.coordinates();
  observation.y = y.nodes > 1 ? y.coordinates() : Values();
}

std::vector<std::complex<double>> dominant_frame(const Observation& observation) {
  if (observation.u.empty()) return observation.phasors[observation.phasors.size() / 2].u;
  const Observation record = first_recording(observation);
  const double turn = 2 * std::numbers::pi * summarise_spectrum(record).dominant_frequency * record.grid.dt;
  std::vector<std::complex<double>> frame(record.grid.locations(), NAN);
  Values trace(record.grid.nt);
  for (std::size_t sensor = 0; sensor < frame.size(); ++sensor) {
    if (moments_of(trace_at(record, sensor)).count < 2) continue;
    copy_centred_and_filled(trace_at(record, sensor), trace);
    frame[sensor] = 0;
    for (std::size_t t = 0; t < trace.size(); ++t) frame[sensor] += trace[t] * std::polar(1.0, -turn * t);
  }
  return frame;
}

// The default spacing of scattered sensors' maps, from the dominant wavelength, rounded to two digits.
double cell_for(const Observation& observation, double width, double height) {
  const double wavenumber =
      scattered_wave(observation.positions, dominant_frame(observation), height == 0).wavenumber;
  const double cells = most_cells_per_sensor * static_cast<double>(observation.positions.size());
  const double finest = height == 0 ? width / cells : std::sqrt(width * height / cells);
  const double cell = std::max(std::min(2 * std::numbers::pi / (cells_per_wavelength * wavenumber),
                                        std::max(width, height) / fewest_cells),
                               finest);
  const double unit = std::pow(10, std::floor(std::log10(cell)) - 1);
  return std::round(cell / unit) * unit;
}

}  // namespace

void settle_points(Dataset& dataset, std::optional<double> cell, std::vector<std::string>& warnings) {
  Observation& observation = dataset.observation;
  Lattice lattice = lattice_through(column_of(observation.positions, &Position::x),
                                    column_of(observation.positions, &Position::y));
  if (!cell) turn_to_rows(lattice, observation, warnings);
  auto& [xs, ys, x, y, filled] = lattice;
  const bool is_grid = filled >= (cell ? 1 : least_filled);
  if (!is_grid) {
    if (cell) check_cell(*cell, extent_of(xs), extent_of(ys));
    if (!cell) cell = cell_for(observation, extent_of(xs), extent_of(ys));
    x = ruler_over(std::ranges::min(xs), std::ranges::max(xs), *cell);
    y = ruler_over(std::ranges::min(ys), std::ranges::max(ys), *cell);
  }
  Moves moves{{}, static_cast<std::size_t>(x->nodes) * y->nodes};
  for (std::size_t i = 0; i < xs.size(); ++i)
    moves.to.push_back(static_cast<std::ptrdiff_t>(x->node_of(xs[i])) * y->nodes + y->node_of(ys[i]));
  if (is_grid) {
    merge_traces(observation, moves, warnings);
    observation.positions.clear();
  }
  set_grid(observation, *x, *y);
  move_maps(dataset, moves);
}

void regrid(Dataset& dataset, double cell) {
  Observation& observation = dataset.observation;
  const Grid old = observation.grid;
  const Position origin{observation.x.front(), old.is_line() ? 0 : observation.y.front()};
  check_cell(cell, observation.x.back() - origin.x, old.is_line() ? 0 : observation.y.back() - origin.y);
  const Ruler x = ruler_over(origin.x, observation.x.back(), cell),
              y = ruler_over(origin.y, old.is_line() ? 0 : observation.y.back(), cell);
  set_grid(observation, x, y);
  Moves moves{{}, observation.grid.locations()};
  for (int i = 0; i < old.nx; ++i) {
    for (int j = 0; j < old.ny; ++j)
      moves.to.push_back(x.node_of(origin.x + i * old.dx) * y.nodes + y.node_of(origin.y + j * old.dy));
  }
  const Maps truth = std::exchange(dataset.truth, {});
  move_maps(dataset, moves);
  for (const auto& [name, map] : truth) {
    Map& finer = dataset.truth[name];
    for (std::size_t node = 0; node < moves.count; ++node) {
      const std::size_t row = node / y.nodes;
      finer.push_back(value_between(map, old, {row * cell / old.dx, node % y.nodes * cell / old.dy}));
    }
  }
}

}  // namespace sdpinn
