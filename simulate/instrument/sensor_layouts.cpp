#include "simulate/instrument/sensor_layouts.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "common/files/formats/table.hpp"
#include "common/files/geometry/coordinates.hpp"
#include "common/mask.hpp"
#include "common/observation.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"
#include "simulate/instrument/given_patterns.hpp"

namespace sdpinn {
namespace {

using Places = std::vector<Position>;

// The centre of part k, when an axis is cut into `count` equal parts.
double centre_of_part(int k, int count, int nodes) { return (k + 0.5) * nodes / count - 0.5; }

// Rows of equal or nearly equal length, about as far apart as their sensors.
Places grid_layout(int count, const Grid& grid) {
  const double even = std::sqrt(count * grid.ny * grid.dy / (grid.nx * grid.dx));
  const int rows = std::clamp(static_cast<int>(std::lround(even)), (count + grid.nx - 1) / grid.nx,
                              std::min(count, grid.ny));
  Places places;
  for (int row = 0; row < rows; ++row) {
    const int in_row = static_cast<int>(1LL * count * (row + 1) / rows - 1LL * count * row / rows);
    for (int k = 0; k < in_row; ++k)
      places.push_back({centre_of_part(k, in_row, grid.nx), centre_of_part(row, rows, grid.ny)});
  }
  return places;
}

Places rim_layout(int count, const Grid& grid) {
  const double width = grid.nx - 1, height = grid.ny - 1;
  Places places;
  for (int k = 0; k < count; ++k) {
    const double way = std::floor(2 * (width + height) * k / count);
    const auto passed = [&](double start, double length) { return std::clamp(way - start, 0.0, length); };
    places.push_back({passed(0, width) - passed(width + height, width),
                      passed(width, height) - passed(2 * width + height, height)});
  }
  return places;
}

// The largest circle within the region.
Places ring_layout(int count, const Grid& grid) {
  const double radius = std::min((grid.nx - 1) * grid.dx, (grid.ny - 1) * grid.dy) / 2;
  Places places;
  for (int k = 0; k < count; ++k) {
    const std::complex<double> offset = std::polar(radius, 2 * std::numbers::pi * (k + 0.25) / count);
    places.push_back(
        {(grid.nx - 1) / 2.0 + offset.real() / grid.dx, (grid.ny - 1) / 2.0 + offset.imag() / grid.dy});
  }
  return places;
}

Places line_layout(int count, const Grid& grid) {
  Places places;
  for (int k = 0; k < count; ++k)
    places.push_back({centre_of_part(k, count, grid.nx), std::floor(grid.ny / 2.0)});
  return places;
}

std::vector<bool> nearest_nodes(const Places& places, const Grid& grid) {
  std::vector<bool> at_node(grid.locations());
  for (const Position& place : places)
    at_node[nearest_location(grid, {place.x * grid.dx, place.y * grid.dy})] = true;
  return at_node;
}

std::vector<bool> named_layout(const std::string& sensors, const Observation& observation, Random random) {
  const Grid& grid = observation.grid;
  const std::vector<std::string> parts = split(sensors, ':');
  const double number = parts.size() == 2 ? parse_number(parts[1]).value_or(0) : 0;
  if (!(number >= 1 && number <= static_cast<double>(grid.locations())) || number != std::floor(number))
    throw InputError(
        fmt::format("write {}:N, with N from 1 to the grid's {} nodes", parts[0], grid.locations()));
  const int count = static_cast<int>(number);
  std::vector<bool> at_node(grid.locations());
  if (parts[0] == "random") {
    std::vector<std::size_t> nodes = shuffled_locations(grid, random);
    std::erase_if(nodes, [&](std::size_t node) { return !is_in_mask(observation, node); });
    nodes.resize(std::min<std::size_t>(nodes.size(), count));
    for (const std::size_t node : nodes) at_node[node] = true;
  } else if (grid.is_volume() || (grid.is_line() && (parts[0] == "rim" || parts[0] == "ring"))) {
    throw InputError("that layout is for a plane; use random:N");
  } else {
    const auto layout = parts[0] == "grid"   ? grid_layout
                        : parts[0] == "rim"  ? rim_layout
                        : parts[0] == "ring" ? ring_layout
                                             : line_layout;
    at_node = nearest_nodes(layout(count, grid), grid);
  }
  if (const auto placed = std::ranges::count(at_node, true); placed < count)
    throw InputError(fmt::format(
        "only {} of them get a node of their own; ask for fewer, or list their places in a file", placed));
  return at_node;
}

// The columns headed x and y, or else the two columns of a file that has only two.
std::array<Map, 2> columns_of_places(const std::string& path, const Grid& grid) {
  if (grid.is_line()) {
    try {
      const Map x = coordinates_in_file(path).values;
      return {x, Map(x.size())};
    } catch (const InputError&) {  // it has further columns
    }
  }
  const Table table = parse_table(read_file(path));
  const auto column = [&](const std::string& name, std::size_t otherwise) {
    for (const Table::Column& own : table.columns) {
      if (bare_heading(own.heading) == name) return own.values;
    }
    if (grid.is_line() && name == "y") return Map(table.lines.size());
    if (table.columns.size() != 2) throw InputError("the file needs two columns, or columns headed x and y");
    return table.columns[otherwise].values;
  };
  return {column("x", 0), column("y", 1)};
}

Sensors listed_sensors(const std::string& path, const Observation& observation) {
  constexpr double on_node = 1e-3;  // in cells; coordinates are printed with few digits
  const Grid& grid = observation.grid;
  if (std::error_code ignored; !std::filesystem::is_regular_file(path, ignored))
    throw InputError(fmt::format("that is no file, and none of {}:N", fmt::join(layout_names, ":N, ")));
  if (grid.is_volume()) throw InputError("a list of places is for a plane or a line; use random:N");
  Recovery nodes;
  place_nodes(observation, nodes);
  const auto in_cells = [](double value, const Map& axis) {
    return axis.size() < 2 ? 0 : (value - axis[0]) / (axis[1] - axis[0]);
  };
  const auto [x, y] = columns_of_places(path, grid);
  Places places;
  bool are_on_nodes = true;
  for (std::size_t k = 0; k < x.size(); ++k) {
    const Position& place = places.emplace_back(Position{in_cells(x[k], nodes.x), in_cells(y[k], nodes.y)});
    if (!(place.x > -on_node && place.x < grid.nx - 1 + on_node && place.y > -on_node &&
          place.y < grid.ny - 1 + on_node))
      throw InputError(fmt::format(
          "the sensor at ({:g}, {:g}) lies outside the field; give places in the field's own coordinates",
          x[k], y[k]));
    are_on_nodes &= std::hypot(std::remainder(place.x, 1), std::remainder(place.y, 1)) < on_node;
  }
  if (places.empty()) throw InputError("the file lists no place");
  return are_on_nodes ? Sensors{nearest_nodes(places, grid), {}} : Sensors{{}, places};
}

}  // namespace

bool names_a_layout(const std::string& sensors) {
  return std::ranges::count(layout_names, sensors.substr(0, sensors.find(':'))) > 0;
}

Sensors lay_out_sensors(const std::string& sensors, const Observation& observation, Random random) {
  if (sensors.empty()) return {};
  try {
    if (!observation.positions.empty())
      throw InputError("it needs a field on a grid, and this one has scattered sensors");
    return names_a_layout(sensors) ? Sensors{named_layout(sensors, observation, random), {}}
                                   : listed_sensors(sensors, observation);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", flag("sensors", sensors), error.what()));
  }
}

}  // namespace sdpinn
