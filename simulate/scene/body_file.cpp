#include "simulate/scene/body_file.hpp"

namespace sdpinn {
namespace {

std::optional<body::Range> find_range(const TomlTable& table, const std::string& key) {
  if (!table.has(key)) return {};
  const auto ends = table.list<double>(key, Rule::at_least(0));
  if (ends.empty() || ends.size() > 2 || ends.back() < ends.front())
    table.fail(key, "must be a number, or [low, high] for the seed to draw from");
  return body::Range{ends.front(), ends.back()};
}

body::Range get_range(const TomlTable& table, const std::string& key) {
  if (const auto range = find_range(table, key)) return *range;
  table.fail(key, "is missing");
}

std::optional<body::Point> find_point(const TomlTable& table, const std::string& key) {
  if (!table.has(key)) return {};
  const auto values = table.list<double>(key);
  if (values.size() != 3) table.fail(key, "must be three numbers, [x, y, z]");
  return body::Point{values[0], values[1], values[2]};
}

body::Inclusion read_inclusion(const TomlTable& table) {
  table.allow_only({"kind", "radius", "storage_modulus", "centre", "axis", "viscosity"});
  const bool is_cylinder = table.get<std::string>("kind", Rule::one_of({"ball", "cylinder"})) == "cylinder";
  if (!is_cylinder && table.has("axis")) table.fail("axis", "is for a cylinder, and this is a ball");
  return {get_range(table, "radius"),  get_range(table, "storage_modulus"),
          find_point(table, "centre"), is_cylinder,
          find_point(table, "axis"),   find_range(table, "viscosity")};
}

body::Driver read_driver(const TomlTable& table) {
  table.allow_only({"centre", "direction", "width"});
  body::Driver driver{find_point(table, "centre"), find_point(table, "direction")};
  if (table.kind("width") == TomlTable::Kind::number) {
    driver.width.emplace().fill(table.get<double>("width"));
  } else {
    driver.width = find_point(table, "width");
  }
  return driver;
}

Body read_body(const TomlTable& table) {
  table.allow_only({"frequencies", "storage_modulus", "viscosity", "time_constant", "variation", "shape",
                    "air", "inclusion", "driver", "density", "speed_ratio", "frequency"});
  Body body{table.list<double>("frequencies", Rule::positive()), get_range(table, "storage_modulus")};
  body.viscosity = find_range(table, "viscosity").value_or(body.viscosity);
  body.time_constant = find_range(table, "time_constant").value_or(body.time_constant);
  body.variation = table.get_or("variation", body.variation);
  const auto shape =
      table.get_or<std::string>("shape", "ellipsoid", Rule::one_of({"ellipsoid", "rounded", "box"}));
  if (shape != "ellipsoid") body.shape = shape == "box" ? body::Shape::box : body::Shape::rounded;
  body.air = table.get_or("air", body.air);
  body.density = table.get_or("density", body.density);
  body.speed_ratio = table.get_or("speed_ratio", body.speed_ratio);
  body.frequency = table.find<double>("frequency");
  for (const TomlTable& part : table.tables("inclusion")) body.inclusions.push_back(read_inclusion(part));
  for (const TomlTable& part : table.tables("driver")) body.drivers.push_back(read_driver(part));
  return body;
}

Grid read_volume(const TomlTable& table) {
  table.allow_only({"nx", "ny", "nz", "dx", "dy", "dz"});
  const auto side = table.get<double>("dx", Rule::positive());
  return {.nx = table.get<int>("nx", Rule::at_least(2)),
          .ny = table.get<int>("ny", Rule::at_least(2)),
          .dx = side,
          .dy = table.get_or("dy", side, Rule::positive()),
          .nz = table.get<int>("nz", Rule::at_least(2)),
          .dz = table.get_or("dz", side, Rule::positive())};
}

}  // namespace

Scene read_body_scene(const TomlTable& root) {
  for (const char* key : {"equation", "physics", "medium", "source"}) {
    if (root.has(key)) root.fail(key, "cannot go with [body], which has its own moduli and drivers");
  }
  root.allow_only({"seed", "peak", "grid", "solver", "body"});
  Scene scene;
  scene.grid = read_volume(root.table("grid"));
  const TomlTable solver = root.table("solver");
  solver.allow_only({"refine"});
  scene.solver.refine = solver.get_or("refine", scene.solver.refine, Rule::at_least(1));
  scene.body = read_body(root.table("body"));
  return scene;
}

}  // namespace sdpinn
