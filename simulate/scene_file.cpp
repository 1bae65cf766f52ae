#include <fmt/format.h>

#include <algorithm>
#include <limits>

#include "common/files/input_log.hpp"
#include "common/program/toml_file.hpp"
#include "simulate/body_file.hpp"
#include "simulate/check_scene.hpp"
#include "simulate/stored_map.hpp"

namespace sdpinn {
namespace {

namespace fs = std::filesystem;

// The names are in the enumeration's order. Without a fallback the key is required.
template <class Enum>
Enum choice(const TomlTable& table, const std::string& key, const std::vector<std::string>& names,
            std::optional<Enum> fallback = {}) {
  if (fallback && !table.has(key)) return *fallback;
  return static_cast<Enum>(std::ranges::find(names, table.get<std::string>(key, Rule::one_of(names))) -
                           names.begin());
}

std::array<double, 2> range(const TomlTable& table, const std::string& key) {
  const auto values = table.list<double>(key);
  if (values.size() != 2 || values[1] < values[0]) table.fail(key, "must be two numbers, [low, high]");
  return {values[0], values[1]};
}

// A line needs no y.
double position_y(const TomlTable& table, const Grid& grid) {
  return grid.is_line() ? table.get_or("y", 0.0) : table.get<double>("y");
}

void read_grid(const TomlTable& table, Scene& scene) {
  table.allow_only({"nx", "ny", "nt", "dx", "dy", "dt", "first_frame", "nz", "dz"});
  for (const char* key : {"nz", "dz"}) {
    if (table.has(key)) table.fail(key, "needs a [body], since nothing else fills a volume");
  }
  Grid& grid = scene.grid;
  grid.nx = table.get<int>("nx", Rule::at_least(2));
  grid.ny = table.get_or("ny", 1, Rule::at_least(1));
  const bool is_steady = scene.physics && scene.physics->steady;
  grid.nt = is_steady ? 1 : table.get<int>("nt", Rule::at_least(1));
  grid.dx = table.get<double>("dx", Rule::positive());
  grid.dy = table.get_or("dy", grid.dx, Rule::positive());
  grid.dt = is_steady ? 1 : table.get<double>("dt", Rule::positive());
  scene.first_frame = table.get_or("first_frame", 0, Rule::at_least(0));
}

Physics read_physics(const TomlTable& table) {
  table.allow_only({"model", "viscosity", "anisotropy", "angle", "plate_speed", "poisson", "frequency",
                    "second_speed", "second_share", "steady", "pressure_speed", "shear_speed", "symmetric",
                    "shows_slope", "field"});
  Physics physics;
  physics.model = choice<Model>(table, "model", {"laplacian", "divergence", "plate", "elastic", "mild-slope"},
                                physics.model);
  physics.viscosity = table.get_or("viscosity", physics.viscosity);
  physics.anisotropy = table.get_or("anisotropy", physics.anisotropy);
  physics.angle = table.get_or("angle", physics.angle);
  physics.plate_speed =
      physics.model == Model::plate ? table.get<double>("plate_speed") : table.get_or("plate_speed", 0.0);
  physics.poisson = table.get_or("poisson", physics.poisson);
  physics.frequency = table.find<double>("frequency");
  physics.second_speed = table.get_or("second_speed", physics.second_speed);
  physics.second_share = table.get_or("second_share", physics.second_share);
  physics.steady = table.get_or("steady", physics.steady);
  physics.pressure_speed = table.get_or("pressure_speed", physics.pressure_speed);
  physics.shear_speed = table.get_or("shear_speed", physics.shear_speed);
  physics.symmetric = table.get_or("symmetric", physics.symmetric);
  physics.shows_slope = table.get_or("shows_slope", physics.shows_slope);
  physics.is_pressure = table.get_or<std::string>("field", "displacement",
                                                  Rule::one_of({"displacement", "pressure"})) == "pressure";
  return physics;
}

// One name for all sides, or a table with a name for each that does not absorb.
void read_boundary(const TomlTable& table, Solver& solver) {
  const std::vector<std::string> kinds{"absorbing", "fixed", "free"},
      sides{"x_min", "x_max", "y_min", "y_max"};
  if (table.kind("boundary") != TomlTable::Kind::table) {
    solver.boundary = choice<Boundary>(table, "boundary", kinds, solver.boundary);
    return;
  }
  const TomlTable each = table.table("boundary");
  each.allow_only(sides);
  for (std::size_t k = 0; k < sides.size(); ++k) {
    if (each.has(sides[k])) solver.sides.at(k) = choice<Boundary>(each, sides[k], kinds);
  }
}

Solver read_solver(const TomlTable& table) {
  table.allow_only({"fidelity", "refine", "order", "substeps", "boundary", "margin"});
  Solver solver;
  solver.fidelity = choice<Fidelity>(table, "fidelity", {"paper", "fine"}, solver.fidelity);
  read_boundary(table, solver);
  solver.refine = table.get_or("refine", solver.refine, Rule::at_least(1));
  solver.order = table.get_or("order", solver.order);
  solver.substeps = table.get_or("substeps", solver.substeps, Rule::at_least(1));
  solver.margin = table.find<int>("margin", Rule::at_least(0));
  if (solver.fidelity == Fidelity::paper && table.get_or("order", 2) != 2) {
    table.fail("order", "is for fine fidelity; the paper's scheme is of order 2");
  }
  return solver;
}

Source read_source(const TomlTable& table, const Grid& grid) {
  using enum SourceKind;
  const std::vector<std::string> shared{"kind", "x", "y", "amplitude", "width", "end_x", "end_y", "shot"};
  const auto allow = [&](std::vector<std::string> keys) {
    keys.insert(keys.begin(), shared.begin(), shared.end());
    table.allow_only(keys);
  };
  allow({"frequency", "end_frequency", "delay", "duration", "direction", "spread"});
  Source source;
  source.kind = choice<SourceKind>(table, "kind", {"tone", "chirp", "ricker", "pulse", "sea"});
  if (source.kind == chirp) allow({"frequency", "end_frequency", "delay", "duration"});
  if (source.kind == sea) allow({"frequency", "direction", "spread"});
  if (source.kind == tone) allow({"frequency", "delay", "duration"});
  if (source.kind == ricker) allow({"frequency", "delay"});
  if (source.kind == pulse) allow({});
  source.x = table.get<double>("x");
  source.y = position_y(table, grid);
  if (table.has("end_x") || table.has("end_y"))
    source.end = {table.get_or("end_x", source.x), table.get_or("end_y", source.y)};
  source.shot = table.get_or("shot", source.shot, Rule::at_least(1));
  source.amplitude = table.get_or("amplitude", source.amplitude);
  source.width = table.get_or("width", source.width, Rule::positive());
  source.delay = table.get_or("delay", source.delay, Rule::at_least(0));
  source.duration = table.get_or("duration", source.duration, Rule::positive());
  source.direction = table.get_or("direction", source.direction);
  source.spread = table.get_or("spread", source.spread, Rule::at_least(0));
  if (source.kind != pulse) source.frequency = table.get<double>("frequency", Rule::positive());
  if (source.kind == chirp) source.end_frequency = table.get<double>("end_frequency", Rule::positive());
  return source;
}

medium::Sampled read_file_part(const TomlTable& table, const std::string& name, const Grid& grid,
                               const fs::path& data_folder) {
  table.allow_only({"kind", "path", "name", "scale", "interpolation"});
  const fs::path among_data = data_folder / table.get<std::string>("path");
  const fs::path path = !data_folder.empty() && fs::exists(among_data) ? among_data : table.path("path");
  const auto stored_name = table.find<std::string>("name");
  medium::Sampled part;
  part.nearest =
      table.get_or<std::string>("interpolation", "linear", Rule::one_of({"linear", "nearest"})) == "nearest";
  try {
    part.values = read_stored_map(path, stored_name.value_or(name), stored_name.has_value(), grid);
  } catch (const InputError& error) {
    table.fail("path", fmt::format("gives no map: {}: {}", path.string(), error.what()));
  }
  const double scale = table.get_or("scale", 1.0);
  for (double& value : part.values) value *= scale;
  return part;
}

medium::Part read_part(const TomlTable& table, const std::string& name, const Grid& grid,
                       const fs::path& data_folder) {
  const auto kind = table.get<std::string>(
      "kind",
      Rule::one_of({"constant", "block", "inclusion", "pit", "slope", "layers", "smooth", "rough", "file"}));
  if (kind == "file") return read_file_part(table, name, grid, data_folder);
  if (kind == "constant") {
    table.allow_only({"kind", "value"});
    return medium::Constant{table.get<double>("value")};
  }
  if (kind == "block") {
    table.allow_only({"kind", "x", "y", "value"});
    constexpr double far = std::numeric_limits<double>::infinity();
    const auto bounds = [&](const char* key) {
      return table.has(key) ? range(table, key) : std::array{-far, far};
    };
    return medium::Block{bounds("x"), bounds("y"), table.get<double>("value")};
  }
  if (kind == "slope") {
    table.allow_only({"kind", "x", "values"});
    const auto values = table.list<double>("values");
    if (values.size() != 2) table.fail("values", "must be two numbers, one for each end of x");
    return medium::Slope{range(table, "x"), {values[0], values[1]}};
  }
  if (kind == "inclusion" || kind == "pit") {
    table.allow_only({"kind", "x", "y", "radius", "value", "wander"});
    const medium::Inclusion round{table.get<double>("x"), position_y(table, grid),
                                  table.get<double>("radius", Rule::positive()), table.get<double>("value"),
                                  table.get_or("wander", 0.0, Rule::at_least(0))};
    return kind == "pit" ? medium::Part(medium::Pit{round}) : round;
  }
  if (kind == "layers") {
    table.allow_only({"kind", "values", "interfaces", "dip", "roughness"});
    return medium::Layers{table.list<double>("values"), table.list<double>("interfaces"),
                          table.get_or("dip", 0.0), table.get_or("roughness", 0.0, Rule::at_least(0))};
  }
  table.allow_only(kind == "smooth" ? std::vector<std::string>{"kind", "range", "length", "rank"}
                                    : std::vector<std::string>{"kind", "range", "length"});
  const auto [low, high] = range(table, "range");
  const double length = table.get_or("length", 0.0, Rule::positive());
  if (kind == "rough") return medium::Rough{low, high, length};
  return medium::Smooth{low, high, table.get_or("rank", medium::Smooth{}.rank, Rule::at_least(1)), length};
}

Medium read_medium(const TomlTable& media, const std::string& name, const Grid& grid,
                   const fs::path& data_folder) {
  if (media.kind(name) == TomlTable::Kind::number) return {medium::Constant{media.get<double>(name)}};
  Medium parts;
  for (const TomlTable& table : media.tables(name))
    parts.push_back(read_part(table, name, grid, data_folder));
  return parts;
}

Equation read_equation(const TomlTable& root) {
  const auto name = root.get_or<std::string>("equation", "wave");
  const fs::path beside = root.file().parent_path() / name;
  try {
    return load_equation(fs::path(name).has_extension() ? beside.string() : name);
  } catch (const InputError& error) {
    root.fail("equation", fmt::format("cannot be loaded: {}", error.what()));
  }
}

Scene read_flat_scene(const TomlTable& root, const fs::path& data_folder) {
  root.allow_only({"equation", "seed", "peak", "grid", "solver", "medium", "source", "physics", "body"});
  Scene scene;
  if (root.has("physics") && root.has("equation"))
    root.fail("equation", "cannot go with [physics], which replaces it");
  if (root.has("physics")) scene.physics = read_physics(root.table("physics"));
  scene.equation = read_equation(root);
  read_grid(root.table("grid"), scene);
  scene.solver = read_solver(root.table("solver"));
  const TomlTable media = root.table("medium");
  for (const std::string& name : media.keys())
    scene.media[name] = read_medium(media, name, scene.grid, data_folder);
  for (const TomlTable& table : root.tables("source"))
    scene.sources.push_back(read_source(table, scene.grid));
  return scene;
}

}  // namespace

Scene load_scene(const fs::path& path, const fs::path& data_folder) {
  const InputLog log;
  const TomlTable root = TomlTable::load(path);
  Scene scene = root.has("body") ? read_body_scene(root) : read_flat_scene(root, data_folder);
  scene.seed = root.get_or("seed", scene.seed);
  scene.peak = root.find<double>("peak", Rule::positive());
  scene.inputs = log.files();
  try {
    check_scene(scene);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", path.string(), error.what()));
  }
  return scene;
}

}  // namespace sdpinn
