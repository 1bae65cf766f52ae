#include "simulate/scene/scene_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "common/files/input_log.hpp"
#include "common/program/toml_file.hpp"
#include "simulate/scene/body_file.hpp"
#include "simulate/scene/check_scene.hpp"
#include "simulate/scene/medium_file.hpp"
#include "simulate/scene/stored_map.hpp"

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

void read_grid(const TomlTable& table, Scene& scene) {
  table.allow_only(
      {"nx", "ny", "nt", "dx", "dy", "dt", "first_frame", "nz", "dz", "length_unit", "time_unit"});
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
  scene.length_unit =
      table.get_or<std::string>("length_unit", "", Rule::one_of({"km", "m", "cm", "mm", "um"}));
  scene.time_unit = table.get_or<std::string>("time_unit", "", Rule::one_of({"s"}));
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

// `boundary` is one name for all sides, or a table with a name for each side that does not absorb.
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
  table.allow_only({"fidelity", "refine", "order", "substeps", "boundary", "margin", "band_limited", "layer",
                    "steps_per_period"});
  Solver solver;
  solver.fidelity = choice<Fidelity>(table, "fidelity", {"paper", "fine"}, solver.fidelity);
  read_boundary(table, solver);
  solver.refine = table.get_or("refine", solver.refine, Rule::at_least(1));
  solver.order = table.get_or("order", solver.order);
  solver.substeps = table.get_or("substeps", solver.substeps, Rule::at_least(1));
  solver.margin = table.find<int>("margin", Rule::at_least(0));
  solver.band_limited = table.get_or("band_limited", solver.band_limited);
  solver.layer = table.get_or("layer", solver.layer);
  solver.steps_per_period = table.get_or("steps_per_period", solver.steps_per_period);
  if (solver.fidelity == Fidelity::paper && table.get_or("order", 2) != 2) {
    table.fail("order", "is for fine fidelity; the paper's scheme is of order 2");
  }
  return solver;
}

// A source is placed by x and y, or on a ray from the region's centre, at `distance` beyond the rim.
Position read_place(const TomlTable& table, const Grid& grid) {
  if (!table.has("bearing") && !table.has("distance"))
    return {table.get<double>("x"), position_y(table, grid)};
  if (table.has("x") || table.has("y"))
    table.fail("", "has x or y beside a bearing or a distance; give one pair");
  const std::complex<double> ray = std::polar(1.0, table.get<double>("bearing") * std::numbers::pi / 180);
  const Position centre{(grid.nx - 1) * grid.dx / 2, (grid.ny - 1) * grid.dy / 2};
  const auto distance = table.get<double>("distance");
  if (grid.is_line()) return {centre.x + std::copysign(centre.x + distance, ray.real()), 0};
  const double reach =
      std::min((centre.x + distance) / std::abs(ray.real()), (centre.y + distance) / std::abs(ray.imag()));
  return {centre.x + reach * ray.real(), centre.y + reach * ray.imag()};
}

void read_wavelet_file(const TomlTable& table, const Grid& grid, const fs::path& data_folder,
                       Source& source) {
  const fs::path path = file_named_in(table, data_folder);
  source.sample_step = table.get_or("dt", grid.dt, Rule::positive());
  const auto name = table.get_or<std::string>("name", "wavelet");
  try {
    read_wavelet(path, name, source);
  } catch (const InputError& error) {
    table.fail("path", fmt::format("gives no wavelet: {}: {}", path.string(), error.what()));
  }
  if (table.has("dt") && std::abs(source.sample_step / table.get<double>("dt") - 1) > 1e-3)
    table.fail("dt", "differs from the step of the file's own times; leave it out");
}

Source read_source(const TomlTable& table, const Grid& grid, const fs::path& data_folder) {
  using enum SourceKind;
  const std::vector<std::string> shared{"kind",  "x",    "y",     "amplitude", "width",   "end_x",
                                        "end_y", "shot", "count", "bearing",   "distance"};
  const auto allow = [&](std::vector<std::string> keys) {
    keys.insert(keys.begin(), shared.begin(), shared.end());
    table.allow_only(keys);
  };
  allow({"frequency", "end_frequency", "delay", "duration", "direction", "spread", "path", "name", "dt"});
  Source source;
  source.kind = choice<SourceKind>(table, "kind", {"tone", "chirp", "ricker", "pulse", "sea", "wavelet"});
  if (source.kind == chirp) allow({"frequency", "end_frequency", "delay", "duration"});
  if (source.kind == sea) allow({"frequency", "direction", "spread"});
  if (source.kind == tone) allow({"frequency", "delay", "duration"});
  if (source.kind == ricker) allow({"frequency", "delay"});
  if (source.kind == pulse) allow({});
  if (source.kind == wavelet) allow({"path", "name", "dt", "delay"});
  const Position place = read_place(table, grid);
  source.x = place.x;
  source.y = place.y;
  if (table.has("end_x") || table.has("end_y"))
    source.end = {table.get_or("end_x", source.x), table.get_or("end_y", source.y)};
  source.shot = table.get_or("shot", source.shot, Rule::at_least(1));
  source.amplitude = table.get_or("amplitude", source.amplitude);
  source.width = table.get_or("width", source.width, Rule::positive());
  source.delay = table.get_or("delay", source.delay, Rule::at_least(0));
  source.duration = table.get_or("duration", source.duration, Rule::positive());
  source.direction = table.get_or("direction", source.direction);
  source.spread = table.get_or("spread", source.spread, Rule::at_least(0));
  if (source.kind == wavelet) read_wavelet_file(table, grid, data_folder, source);
  if (source.kind != pulse && source.kind != wavelet)
    source.frequency = table.get<double>("frequency", Rule::positive());
  if (source.kind == chirp) source.end_frequency = table.get<double>("end_frequency", Rule::positive());
  return source;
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
  for (const TomlTable& table : counted_tables(root, "source"))
    scene.sources.push_back(read_source(table, scene.grid, data_folder));
  return scene;
}

}  // namespace

Scene read_scene(const TomlTable& table, std::optional<std::uint64_t> seed, const fs::path& data_folder) {
  const InputLog log;
  InputLog::note(table.file());
  seed = seed.value_or(table.get_or("seed", Scene().seed));
  const TomlTable root = table.drawn_by(*seed);
  Scene scene = root.has("body") ? read_body_scene(root) : read_flat_scene(root, data_folder);
  scene.seed = *seed;
  scene.peak = root.find<double>("peak", Rule::positive());
  scene.inputs = log.files();
  try {
    check_scene(scene);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", table.file().string(), error.what()));
  }
  return scene;
}

Scene load_scene(const fs::path& path, const fs::path& data_folder) {
  return read_scene(TomlTable::load(path), {}, data_folder);
}

Scene load_seeded_scene(const fs::path& path, std::uint64_t seed, const fs::path& data_folder) {
  return read_scene(TomlTable::load(path), seed, data_folder);
}

}  // namespace sdpinn
