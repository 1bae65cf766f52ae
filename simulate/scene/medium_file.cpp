#include "simulate/scene/medium_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "simulate/scene/stored_map.hpp"

namespace sdpinn {
namespace {

namespace fs = std::filesystem;

std::array<double, 2> range(const TomlTable& table, const std::string& key) {
  const auto values = table.list<double>(key);
  if (values.size() != 2 || values[1] < values[0]) table.fail(key, "must be two numbers, [low, high]");
  return {values[0], values[1]};
}

void allow_in_part(const TomlTable& table, std::vector<std::string> keys) {
  keys.insert(keys.end(), {"kind", "count"});
  table.allow_only(keys);
}

medium::Sampled read_file_part(const TomlTable& table, const std::string& name, const Grid& grid,
                               const fs::path& data_folder) {
  allow_in_part(table, {"path", "name", "scale", "interpolation", "range"});
  const fs::path path = file_named_in(table, data_folder);
  const auto stored_name = table.find<std::string>("name");
  medium::Sampled part;
  try {
    part = read_stored_map(path, stored_name.value_or(name), stored_name.has_value(), grid);
  } catch (const InputError& error) {
    table.fail("path", fmt::format("gives no map: {}: {}", path.string(), error.what()));
  }
  part.nearest =
      table.get_or<std::string>("interpolation", "linear", Rule::one_of({"linear", "nearest"})) == "nearest";
  if (table.has("range")) {
    const auto ends = table.list<double>("range");
    if (ends.size() != 2)
      table.fail("range", "must be two numbers, for the map's lowest value and for its highest");
    double least = NAN, most = NAN;
    for (const double value : part.values) least = std::fmin(least, value), most = std::fmax(most, value);
    for (double& value : part.values)
      value = ends[0] + (ends[1] - ends[0]) * (value - least) / (most > least ? most - least : 1);
  }
  const double scale = table.get_or("scale", 1.0);
  for (double& value : part.values) value *= scale;
  return part;
}

medium::RandomField read_random_field(const TomlTable& table) {
  const auto spectrum =
      table.get_or<std::string>("spectrum", "matern", Rule::one_of({"gaussian", "exponential", "matern"}));
  allow_in_part(table, {"spectrum", "median", "deviation", "length", "length_y", "smoothness"});
  if (spectrum != "matern" && table.has("smoothness"))
    table.fail("smoothness", "is for the spectrum \"matern\"");
  medium::RandomField field{table.get<double>("deviation", Rule::at_least(0)),
                            table.get<double>("length", Rule::positive()),
                            table.get_or("length_y", 0.0, Rule::positive())};
  if (spectrum != "gaussian")
    field.smoothness = table.get_or("smoothness", spectrum == "matern" ? 2.5 : 0.5, Rule::positive());
  return field;
}

medium::Polygon read_polygon(const TomlTable& table) {
  allow_in_part(table, {"corners", "value"});
  medium::Polygon polygon{{}, table.get<double>("value")};
  for (const std::vector<double>& corner : table.rows("corners")) {
    if (corner.size() != 2) table.fail("corners", "must be a list of points [x, y]");
    polygon.corners.push_back({corner[0], corner[1]});
  }
  return polygon;
}

medium::Part read_part(const TomlTable& table, const std::string& name, const Grid& grid,
                       const fs::path& data_folder) {
  const auto kind =
      table.get<std::string>("kind", Rule::one_of({"constant", "block", "inclusion", "pit", "slope", "layers",
                                                   "smooth", "rough", "file", "random", "polygon", "fault"}));
  if (kind == "file") return read_file_part(table, name, grid, data_folder);
  if (kind == "random") return read_random_field(table);
  if (kind == "polygon") return read_polygon(table);
  if (kind == "fault") {
    allow_in_part(table, {"x", "y", "angle", "slip"});
    return medium::Fault{table.get<double>("x"), position_y(table, grid), table.get<double>("angle"),
                         table.get<double>("slip")};
  }
  if (kind == "constant") {
    allow_in_part(table, {"value"});
    return medium::Constant{table.get<double>("value")};
  }
  if (kind == "block") {
    allow_in_part(table, {"x", "y", "value"});
    constexpr double far = std::numeric_limits<double>::infinity();
    const auto bounds = [&](const char* key) {
      return table.has(key) ? range(table, key) : std::array{-far, far};
    };
    return medium::Block{bounds("x"), bounds("y"), table.get<double>("value")};
  }
  if (kind == "slope") {
    allow_in_part(table, {"x", "values"});
    const auto values = table.list<double>("values");
    if (values.size() != 2) table.fail("values", "must be two numbers, one for each end of x");
    return medium::Slope{range(table, "x"), {values[0], values[1]}};
  }
  if (kind == "inclusion" || kind == "pit") {
    allow_in_part(table, {"x", "y", "radius", "value", "wander", "aspect", "angle", "roughness"});
    const medium::Inclusion round{table.get<double>("x"),
                                  position_y(table, grid),
                                  table.get<double>("radius", Rule::positive()),
                                  table.get<double>("value"),
                                  table.get_or("wander", 0.0, Rule::at_least(0)),
                                  table.get_or("aspect", 1.0, Rule::positive()),
                                  table.get_or("angle", 0.0),
                                  table.get_or("roughness", 0.0, Rule::between(0, 1))};
    return kind == "pit" ? medium::Part(medium::Pit{round}) : round;
  }
  if (kind == "layers") {
    allow_in_part(table, {"values", "interfaces", "dip", "roughness"});
    return medium::Layers{table.list<double>("values"), table.list<double>("interfaces"),
                          table.get_or("dip", 0.0), table.get_or("roughness", 0.0, Rule::at_least(0))};
  }
  kind == "smooth" ? allow_in_part(table, {"range", "length", "rank"})
                   : allow_in_part(table, {"range", "length"});
  const auto [low, high] = range(table, "range");
  const double length = table.get_or("length", 0.0, Rule::positive());
  if (kind == "rough") return medium::Rough{low, high, length};
  return medium::Smooth{low, high, table.get_or("rank", medium::Smooth{}.rank, Rule::at_least(1)), length};
}

}  // namespace

std::vector<TomlTable> counted_tables(const TomlTable& parent, const std::string& key) {
  std::vector<TomlTable> copies;
  for (const TomlTable& table : parent.tables(key)) {
    const int count = table.get_or("count", 1, Rule::between(0, 1000));
    for (int number = 0; number < count; ++number) copies.push_back(table.copy(number));
  }
  return copies;
}

double position_y(const TomlTable& table, const Grid& grid) {
  return grid.is_line() ? table.get_or("y", 0.0) : table.get<double>("y");
}

fs::path file_named_in(const TomlTable& table, const fs::path& data_folder) {
  const fs::path among_data = data_folder / table.get<std::string>("path");
  return !data_folder.empty() && fs::exists(among_data) ? among_data : table.path("path");
}

Medium read_medium(const TomlTable& media, const std::string& name, const Grid& grid,
                   const fs::path& data_folder) {
  if (media.holds_numbers(name)) return {medium::Constant{media.get<double>(name)}};
  Medium parts;
  for (const TomlTable& table : counted_tables(media, name)) {
    const medium::Part part = read_part(table, name, grid, data_folder);
    if (table.has("median")) parts.emplace_back(medium::Constant{table.get<double>("median")});
    parts.push_back(part);
  }
  return parts;
}

}  // namespace sdpinn
