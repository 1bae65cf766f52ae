#include "common/files/side_data/coefficients.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numbers>

#include "common/equation.hpp"
#include "common/files/arrays/units.hpp"
#include "common/files/formats/table.hpp"
#include "common/node_indices.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

// What a given value has to be, or nothing if it is fine. Only the built-in coefficients have a known sign.
const char* unmet_by(const std::string& name, double value) {
  if (std::isinf(value)) return "finite";
  if (name == "c2" && value <= 0) return "positive";
  return (name == "alpha" || name == "kappa") && value < 0 ? "zero or more" : nullptr;
}

// The maps in the nearest group of this name, searching from the field's own group outwards.
Maps maps_in(const std::string& group, const Contents& contents, const Variable& field,
             const MapReader& reader) {
  Maps maps;
  for (std::vector<std::string> home = field.parts(); maps.empty() && !home.empty(); home.pop_back()) {
    home.back() = group;
    for (const Variable& variable : contents.variables) {
      const std::vector<std::string> parts = variable.parts();
      if (variable.is_attribute || parts.size() != home.size() + 1 ||
          !std::equal(home.begin(), home.end(), parts.begin()))
        continue;
      std::optional<Map> map = reader.read(variable);
      if (!map) {
        throw InputError(
            fmt::format("the map {} has the wrong shape: the field's locations are {}; give a real value for "
                        "each, NaN where it is not known",
                        variable.described(), to_text(reader.shape)));
      }
      maps[parts.back()] = std::move(*map);
    }
  }
  return maps;
}

// Fills in c2 from a speed map. The speed stays too, since the equation may have a coefficient of that name.
// A map with values that are not positive is no speed, and gives no c2.
void add_squared_speeds(Maps& maps) {
  for (const auto& [name, speed] : Maps(maps)) {
    if (!is_speed(name) || std::ranges::any_of(speed, [](double value) { return value <= 0; })) continue;
    Map& c2 = maps.try_emplace("c2", speed.size(), std::nan("")).first->second;
    for (std::size_t i = 0; i < c2.size(); ++i) {
      if (std::isnan(c2[i])) c2[i] = speed[i] * speed[i];
    }
  }
}

// A node's index along one axis for each row, from the column of coordinates or of indices.
std::vector<int> node_indices(const Table& table, const Axis& axis, const std::string& letter, double reach) {
  const auto named = [&](const std::string& name) {
    return std::ranges::find(table.columns, name,
                             [](const auto& column) { return bare_heading(column.heading); });
  };
  const bool by_index = named("i" + letter) != table.columns.end();
  const auto column = named(by_index ? "i" + letter : letter);
  if (column == table.columns.end()) {
    if (axis.length == 1) return std::vector<int>(table.lines.size());
    throw InputError(
        fmt::format("has no column {0} (coordinates) or i{0} (indices from 0); begin it with a header "
                    "such as x,y,alpha,c2",
                    letter));
  }
  const double origin = by_index ? 0 : axis.origin, step = by_index ? 1 : axis.step;
  std::vector<int> indices(table.lines.size());
  for (std::size_t row = 0; row < indices.size(); ++row) {
    if (table.blank[row]) continue;
    const double place = (column->values[row] - origin) / step, node = std::round(place);
    if (!(node >= 0 && node < axis.length && std::abs(place - node) <= reach)) {
      throw InputError(
          fmt::format("line {}: {} = {} is not on the grid, which runs from {:.6g} to {:.6g} in steps of "
                      "{:.6g}; {} is a coordinate, and i{} an index from 0",
                      table.lines[row], bare_heading(column->heading), column->values[row], origin,
                      origin + (axis.length - 1) * step, step, letter, letter));
    }
    indices[row] = static_cast<int>(node);
  }
  return indices;
}

// Users' own coefficients keep their case; the built-in ones are known in any.
std::string coefficient_name(const std::string& heading) {
  std::string bare = bare_heading(heading);
  if (bare == "c^2" || bare == "c\u00B2") return "c2";
  if (bare == "\u03B1") return "alpha";
  if (bare == "c2" || bare == "alpha" || bare == "kappa") return bare;
  return heading.substr(0, bare.size());
}

// The map's name, and the factor to SI units. With `for_medium`, any column but c2, alpha or a speed holds a
// quantity of the medium, such as a thickness.
std::pair<std::string, double> meaning_of(const std::string& heading, bool for_medium) {
  const std::string coefficient = coefficient_name(heading);
  if (!for_medium || coefficient == "c2" || coefficient == "alpha" || is_speed(coefficient))
    return {coefficient, 1};
  const auto [name, unit] = split_heading(heading);
  const bool is_built_in =
      std::ranges::count(words_of("thickness depth storage_modulus loss_modulus"), lower_case(name)) > 0;
  return {is_built_in ? lower_case(name) : name, unit_named(unit).value_or(Unit{}).factor};
}

void add_column(const Table& table, const Table::Column& column, const std::vector<std::size_t>& locations,
                std::size_t size, bool for_medium, Maps& maps) {
  const auto [name, factor] = meaning_of(column.heading, for_medium);
  if (name.empty()) throw InputError("a column has no heading; name it after its coefficient, such as c2");

  for (std::size_t row = 0; row < locations.size(); ++row) {
    const double value = factor * column.values[row];
    if (std::isnan(value)) continue;
    if (const char* wanted = unmet_by(name, value)) {
      throw InputError(
          fmt::format("line {}: {} is {}, but must be {}", table.lines[row], name, value, wanted));
    }
    double& entry = maps.try_emplace(name, size, std::nan("")).first->second[locations[row]];
    if (std::abs(entry - value) > 1e-6 * std::abs(value)) {
      throw InputError(fmt::format("line {}: this location already has another value of {}; keep one",
                                   table.lines[row], name));
    }
    entry = value;
  }
}

}  // namespace

Maps read_given(const Contents& contents, const Variable& field, const MapReader& reader, const Grid& grid) {
  Maps given = maps_in("given", contents, field, reader);
  for (const auto& [name, map] : given) {
    for (std::size_t i = 0; i < map.size(); ++i) {
      const char* wanted = unmet_by(name, map[i]);
      if (wanted == nullptr) continue;
      const auto [x, y, z] = node_indices(grid, i);
      throw InputError(
          fmt::format("given/{} is {} at ix = {}{}{}, but must be {}; write NaN where it is not known", name,
                      map[i], x, grid.is_line() ? "" : fmt::format(", iy = {}", y),
                      grid.is_volume() ? fmt::format(", iz = {}", z) : "", wanted));
    }
  }
  add_squared_speeds(given);
  return given;
}

Maps read_truth(const Contents& contents, const Variable& field, const MapReader& reader) {
  Maps truth = maps_in("truth", contents, field, reader);
  // At the root of an HDF5 file these names are a result's estimates.
  const bool may_lie_beside = truth.empty() && contents.format != Contents::Format::hdf5;
  for (const std::string name :
       {"alpha", "kappa", "c", "c2", "thickness", "depth", "storage_modulus", "loss_modulus"}) {
    const Variable* variable = may_lie_beside ? contents.companion(field, name) : nullptr;
    if (variable == nullptr || std::ranges::count(variable->parts(), "given") > 0) continue;
    std::optional<Map> map = reader.read(*variable);
    if (!map) continue;
    if (is_speed(name)) std::ranges::for_each(*map, [](double& value) { value *= value; });
    truth[is_speed(name) ? "c2" : name] = std::move(*map);
  }
  return truth;
}

void add_true_loss(const Contents& contents, const Variable& field, double frequency, Dataset& dataset) {
  const Variable* tau = contents.companion(field, "tau");
  if (!dataset.truth.contains("storage_modulus") || dataset.truth.contains("loss_modulus") ||
      tau == nullptr || !tau->squeezed_shape().empty() || tau->is_complex || !(frequency > 0))
    return;
  const double ratio = 2 * std::numbers::pi * frequency * tau->values()[0];
  for (double& modulus : dataset.truth["loss_modulus"] = dataset.truth.at("storage_modulus"))
    modulus *= ratio;
  dataset.truth_frequency = frequency;
}

void add_given_table(std::string_view bytes, Observation& observation, std::vector<std::string>& warnings,
                     bool for_medium) {
  if (bytes.empty()) throw InputError("the file is empty");
  const Table table = parse_table(bytes);
  const Grid& grid = observation.grid;
  Maps& given = observation.given;
  const auto axis_of = [](const Map& nodes, int count, double spacing) {
    return Axis{count, nodes.empty() ? 0 : nodes.front(),
                nodes.size() > 1 && nodes[1] < nodes[0] ? -spacing : spacing, ""};
  };
  // How far a row's place may lie from a node, in cells. With scattered sensors the user did not choose the
  // nodes, so the nearest one is taken.
  const double reach = observation.positions.empty() ? 0.25 : 0.5;
  const std::vector<int> xs = node_indices(table, axis_of(observation.x, grid.nx, grid.dx), "x", reach),
                         ys = node_indices(table, axis_of(observation.y, grid.ny, grid.dy), "y", reach);
  const std::vector<int> zs = grid.is_volume()
                                  ? node_indices(table, axis_of(observation.z, grid.nz, grid.dz), "z", reach)
                                  : std::vector<int>(xs.size());
  std::vector<std::size_t> locations(xs.size());
  for (std::size_t row = 0; row < xs.size(); ++row) locations[row] = grid.voxel(xs[row], ys[row], zs[row]);
  Maps added;
  for (const Table::Column& column : table.columns) {
    const std::string name = bare_heading(column.heading);
    const bool is_row_number = name.empty() && &column == &table.columns.front();
    if (name == "x" || name == "y" || name == "ix" || name == "iy" || is_row_number) continue;
    if (grid.is_volume() && (name == "z" || name == "iz")) continue;
    add_column(table, column, locations, grid.locations(), for_medium, added);
  }
  if (added.empty()) throw InputError("gives no coefficient; add a column of numbers such as c2 or alpha");
  add_squared_speeds(added);
  for (const auto& [name, map] : added) {
    Map& merged = given.try_emplace(name, map).first->second;
    for (std::size_t i = 0; i < map.size(); ++i) {
      if (!std::isnan(map[i])) merged[i] = map[i];
    }
  }
  for (const std::string& warning : table.warnings)
    warnings.push_back("in the table of given values, " + warning);
}

}  // namespace sdpinn
