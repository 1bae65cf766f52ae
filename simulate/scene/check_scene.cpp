#include "simulate/scene/check_scene.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "simulate/scene/media.hpp"
#include "simulate/solvers/flux_integrator.hpp"
#include "simulate/solvers/integrator.hpp"
#include "simulate/solvers/physics.hpp"

namespace sdpinn {
namespace {

constexpr double max_samples = 1e9;

void require(bool holds, const std::string& key, double value, const std::string& rule) {
  if (!holds) throw InputError(fmt::format("{} is {}, and must be {}", key, value, rule));
}

void require_finite(const std::string& key, double value) {
  require(std::isfinite(value), key, value, "finite");
}

void require_positive(const std::string& key, double value) {
  require(std::isfinite(value) && value > 0, key, value, "above 0");
}

void require_non_negative(const std::string& key, double value) {
  require(std::isfinite(value) && value >= 0, key, value, "0 or more");
}

void check_grid(const Scene& scene) {
  const Grid& grid = scene.grid;
  require(grid.nx >= 2, "grid.nx", grid.nx, "at least 2");
  require(grid.ny >= 1, "grid.ny", grid.ny, "at least 1");
  require(grid.nt >= 1 || scene.body, "grid.nt", grid.nt, "at least 1");
  require_positive("grid.dx", grid.dx);
  require_positive("grid.dy", grid.dy);
  require_positive("grid.dt", grid.dt);
  require(scene.first_frame >= 0 && scene.first_frame <= max_samples, "grid.first_frame", scene.first_frame,
          "from 0 to 1e9");
  const double samples = 1.0 * grid.nx * grid.ny * grid.nz * std::max(grid.nt, 1);
  require(samples <= max_samples, grid.is_volume() ? "grid.nx * ny * nz" : "grid.nx * ny * nt", samples,
          "at most 1e9");
}

void check_solver(const Solver& solver) {
  require(solver.refine >= 0 && solver.refine <= 64, "solver.refine", solver.refine, "from 1 to 64");
  require(solver.fidelity == Fidelity::fine || solver.refine <= 1, "solver.refine", solver.refine,
          "left out at paper fidelity, which steps on the output grid");
  require(solver.order >= 2 && solver.order <= 8 && solver.order % 2 == 0, "solver.order", solver.order,
          "2, 4, 6 or 8");
  require_non_negative("solver.substeps", solver.substeps);
  require_non_negative("solver.margin", solver.margin.value_or(0));
  require(solver.layer >= 4 && solver.layer <= 1000, "solver.layer", solver.layer, "from 4 to 1000");
  require_positive("solver.steps_per_period", solver.steps_per_period);
}

void check_equation(const Equation& equation, const Grid& grid) {
  using enum Derivative;
  const auto refuse = [&](const std::string& cause) {
    throw InputError(fmt::format("the equation '{}' cannot be simulated: {}", equation.name, cause));
  };
  if (equation.left != t && equation.left != tt) refuse("its left-hand side has to be u_t or u_tt");
  for (const Term& term : equation.terms) {
    const auto is = [&](auto... any) { return ((term.derivative == any) || ...); };
    if (is(tt) || (equation.left == t && is(t, xt, yt))) {
      refuse(
          fmt::format("the term '{}' has to have fewer time derivatives than the left-hand side", term.name));
    }
    if (grid.is_line() && is(y, yy, xy, yt)) {
      refuse(fmt::format("the term '{}' has a derivative along y, and the grid is a line; set grid.ny",
                         term.name));
    }
  }
}

void check_source(const Source& source, const std::string& key) {
  require_finite(key + "x", source.x);
  require_finite(key + "y", source.y);
  require_finite(key + "end_x", source.end.value_or(Position{}).x);
  require_finite(key + "end_y", source.end.value_or(Position{}).y);
  require(source.shot >= 1, key + "shot", source.shot, "at least 1");
  require_finite(key + "direction", source.direction);
  require_non_negative(key + "spread", source.spread);
  require_finite(key + "amplitude", source.amplitude);
  require_non_negative(key + "width", source.width);
  require_non_negative(key + "delay", source.delay);
  require_non_negative(key + "duration", source.duration);
  if (source.kind == SourceKind::pulse) {
    require(source.delay == 0, key + "delay", source.delay, "0 for a pulse, which is an initial value");
  } else {
    require_positive(key + "frequency", source.frequency);
  }
  if (source.kind == SourceKind::chirp) require_positive(key + "end_frequency", source.end_frequency);
  if (source.kind == SourceKind::wavelet) require_positive(key + "dt", source.sample_step);
}

// Values that are not finite show in the maps, and are caught there.
struct PartCheck {
  const Grid& grid;
  std::string key;

  void operator()(const medium::Constant& /*part*/) const {}
  void operator()(const medium::Block& part) const {
    require(part.x[1] >= part.x[0], key + "x's end", part.x[1], "no less than its start");
    require(part.y[1] >= part.y[0], key + "y's end", part.y[1], "no less than its start");
  }
  void operator()(const medium::Inclusion& part) const {
    require_finite(key + "x", part.x);
    require_finite(key + "y", part.y);
    require_positive(key + "radius", part.radius);
    require_non_negative(key + "wander", part.wander);
    require_positive(key + "aspect", part.aspect);
    require_finite(key + "angle", part.angle);
    require(part.roughness >= 0 && part.roughness <= 1, key + "roughness", part.roughness, "from 0 to 1");
  }
  void operator()(const medium::RandomField& part) const {
    require_non_negative(key + "deviation", part.deviation);
    require_positive(key + "length", part.length);
    require_non_negative(key + "length_y", part.length_y);
    require_positive(key + "smoothness", part.smoothness.value_or(1));
  }
  void operator()(const medium::Polygon& part) const {
    if (part.corners.size() < 3 || grid.is_line())
      throw InputError(key + "corners must be three or more points [x, y] in a plane");
  }
  void operator()(const medium::Fault& part) const {
    if (grid.is_line()) throw InputError(key + "kind is a fault, which needs a plane; set grid.ny");
    require_finite(key + "slip", part.x + part.y + part.angle + part.slip);
  }
  void operator()(const medium::Slope& part) const {
    require(part.x[1] > part.x[0], key + "x's end", part.x[1], "above its start");
  }

  void operator()(const medium::Layers& part) const {
    if (part.values.empty()) throw InputError(key + "values is empty; give one value for each layer");
    if (!part.interfaces.empty() &&
        (part.interfaces.size() + 1 != part.values.size() || !std::ranges::is_sorted(part.interfaces))) {
      throw InputError(
          fmt::format("{}interfaces must be {} increasing positions, one between each two values", key,
                      part.values.size() - 1));
    }
    require(std::abs(part.dip) < 90, key + "dip", part.dip, "between -90 and 90 degrees");
    require_non_negative(key + "roughness", part.roughness);
  }
  void operator()(const medium::Smooth& part) const {
    check_random(part.low, part.high, part.length);
    const int most = grid.is_line() ? 100 : std::min({grid.nx, grid.ny, 100});
    require(part.rank >= 1 && part.rank <= most, key + "rank", part.rank, fmt::format("from 1 to {}", most));
    require(grid.is_line() || part.rank > 1 || part.low >= 0, key + "range's start", part.low,
            "0 or more at rank 1");
  }
  void operator()(const medium::Rough& part) const { check_random(part.low, part.high, part.length); }
  void operator()(const medium::Sampled& part) const {
    const Grid own{part.nx > 0 ? part.nx : grid.nx, part.ny > 0 ? part.ny : grid.ny};
    require(part.values.size() == own.locations(), "the number of " + key + "values",
            static_cast<double>(part.values.size()), fmt::format("the grid's {} x {}", own.nx, own.ny));
  }
  void check_random(double low, double high, double length) const {
    require(high >= low, key + "range's end", high, "no less than its start");
    require_non_negative(key + "length", length);
  }
};

void check_full_physics(const Scene& scene) {
  const Physics& physics = *scene.physics;
  const bool is_elastic = physics.model == Model::elastic, is_water = physics.model == Model::mild_slope;
  if (is_elastic) {
    require_positive("physics.shear_speed", physics.shear_speed);
    require(physics.pressure_speed > 1.16 * physics.shear_speed && std::isfinite(physics.pressure_speed),
            "physics.pressure_speed", physics.pressure_speed, "above 1.16 times the shear speed");
  } else if (physics.shear_speed != 0 || physics.pressure_speed != 0 || physics.symmetric) {
    throw InputError(
        "physics.pressure_speed, shear_speed and symmetric are for the model \"elastic\"; leave them out");
  }
  if (physics.shows_slope && !is_water)
    throw InputError("physics.shows_slope is for the model \"mild-slope\"; leave it out");
  if (!is_full_physics(physics)) return;
  require(physics.anisotropy == 1, "physics.anisotropy", physics.anisotropy, "left out for this model");
  require(is_elastic || physics.viscosity == 0, "physics.viscosity", physics.viscosity, "left out for water");
  for (const Source& source : scene.sources) {
    const bool is_steady = (source.kind == SourceKind::tone || source.kind == SourceKind::sea) &&
                           source.duration == 0 && source.delay == 0;
    if (is_water && !is_steady)
      throw InputError(
          "the mild-slope equation is solved for steady waves; use sources of the kind sea or tone, with no "
          "delay or duration");
  }
}

void check_physics(const Scene& scene) {
  const Physics& physics = *scene.physics;
  check_full_physics(scene);
  require_non_negative("physics.viscosity", physics.viscosity);
  require_positive("physics.anisotropy", physics.anisotropy);
  require_finite("physics.angle", physics.angle);
  require_positive("physics.frequency", physics.frequency.value_or(1));
  require_non_negative("physics.second_speed", physics.second_speed);
  require_non_negative("physics.second_share", physics.second_share);
  require(physics.poisson > -1 && physics.poisson <= 0.5, "physics.poisson", physics.poisson,
          "above -1 and at most 0.5");
  if (physics.model == Model::plate) require_positive("physics.plate_speed", physics.plate_speed);
  require(physics.model == Model::plate || physics.plate_speed == 0, "physics.plate_speed",
          physics.plate_speed, "left out, but for the model \"plate\"");
  require(!scene.grid.is_line() || physics.anisotropy == 1, "physics.anisotropy", physics.anisotropy,
          "left out on a line");
  if (physics.is_pressure && physics.model != Model::divergence)
    throw InputError("physics.field is for the model \"divergence\"; leave it out");
  if (scene.solver.fidelity != Fidelity::fine)
    throw InputError("[physics] is simulated at fine fidelity; leave solver.fidelity out");
  if (reflecting_sides(scene) > 0 && !has_flux_form(physics))
    throw InputError(
        "of [physics], only the isotropic models \"laplacian\" and \"divergence\" have sides that reflect; "
        "leave solver.boundary out");
  for (const Source& source : scene.sources) {
    if (source.kind == SourceKind::pulse)
      throw InputError("a pulse has no frequency, which [physics] needs; use a ricker source");
    if (physics.steady && source.kind != SourceKind::tone)
      throw InputError("steady frames need sources of the kind tone");
  }
}

void check_order(const Medium& parts, const std::string& key) {
  constexpr int most_faults = 8;  // each fault doubles the work of sampling the medium
  const auto faults = std::ranges::count_if(
      parts, [](const auto& part) { return std::holds_alternative<medium::Fault>(part); });
  require(faults <= most_faults, "the number of faults in " + key, static_cast<double>(faults), "at most 8");
  if (parts.empty()) return;
  const auto* sampled = std::get_if<medium::Sampled>(&parts.front());
  if (sampled != nullptr &&
      std::ranges::any_of(sampled->values, [](double value) { return std::isnan(value); }))
    throw InputError(key +
                     " begins with a map that has gaps, which are not finite; put a constant before it");
  if (std::holds_alternative<medium::RandomField>(parts.front()))
    throw InputError(key + " begins with a random field, which has nothing to multiply; give it a median");
}

void check_media(const Scene& scene) {
  std::vector<std::string> names(scene.equation.terms.size());
  std::ranges::transform(scene.equation.terms, names.begin(), &Term::name);
  if (scene.physics) names = {main_name(*scene.physics), "alpha"};
  if (scene.physics && scene.physics->model == Model::mild_slope) names.pop_back();
  if (scene.physics && scene.physics->model == Model::divergence) names.emplace_back("density");
  const std::string listing = fmt::format(
      "{} has the coefficients {}",
      scene.physics ? "this model" : "the equation '" + scene.equation.name + "'", fmt::join(names, ", "));
  for (const auto& [name, parts] : scene.media) {
    if (std::ranges::find(names, name) == names.end()) {
      throw InputError(fmt::format("medium.{} is not used: {}", name, listing));
    }
    for (const auto& part : parts) std::visit(PartCheck{scene.grid, "medium." + name + "."}, part);
    check_order(parts, "medium." + name);
  }
  if (scene.physics) names.resize(1);  // the others are optional
  for (const std::string& name : names) {
    if (!scene.media.contains(name)) throw InputError(fmt::format("medium.{} is missing: {}", name, listing));
  }
}

void check_range(const std::string& key, const body::Range& range, bool may_be_zero = false) {
  (may_be_zero ? require_non_negative : require_positive)(key, range.low);
  require(std::isfinite(range.high) && range.high >= range.low, key + "'s end", range.high,
          "no less than its start");
}

void check_point(const std::string& key, const std::optional<body::Point>& point) {
  for (const double value : point.value_or(body::Point{})) require_finite(key, value);
}

void check_direction(const std::string& key, const std::optional<body::Point>& direction) {
  check_point(key, direction);
  if (direction == body::Point{}) throw InputError(key + " is [0, 0, 0], which is no direction");
}

void check_parts(const Body& body) {
  for (int number = 0; const body::Inclusion& inclusion : body.inclusions) {
    const std::string key = fmt::format("inclusion {}'s ", ++number);
    check_range(key + "radius", inclusion.radius);
    check_range(key + "storage_modulus", inclusion.storage_modulus);
    check_range(key + "viscosity", inclusion.viscosity.value_or(body::Range{}), true);
    check_point(key + "centre", inclusion.centre);
    check_direction(key + "axis", inclusion.axis);
  }
  if (body.drivers.empty()) throw InputError("nothing shakes the body; add a [[body.driver]]");
  for (int number = 0; const body::Driver& driver : body.drivers) {
    const std::string key = fmt::format("driver {}'s ", ++number);
    check_point(key + "centre", driver.centre);
    check_direction(key + "direction", driver.direction);
    for (const double width : driver.width.value_or(body::Point{1, 1, 1}))
      require_positive(key + "width", width);
  }
}

void check_body(const Scene& scene) {
  const Body& body = *scene.body;
  const Grid& grid = scene.grid;
  if (scene.physics || !scene.media.empty() || !scene.sources.empty())
    throw InputError("a body has its own moduli and drivers; leave out the physics, media and sources");
  if (scene.solver.fidelity != Fidelity::fine)
    throw InputError("a body is simulated at fine fidelity; leave solver.fidelity out");
  require_positive("grid.dz", grid.dz);
  require_non_negative("body.air", body.air);
  for (const auto& [key, count] : {std::pair("grid.nx", grid.nx), {"grid.ny", grid.ny}, {"grid.nz", grid.nz}})
    require(count >= 2.0 * body.air + 2, key, count, "at least 2 more than the air on both sides");
  if (body.frequencies.empty()) throw InputError("body.frequencies is empty; give one or more, in hertz");
  for (const double frequency : body.frequencies) {
    require_positive("body.frequencies", frequency);
    require(std::ranges::count(body.frequencies, frequency) == 1, "one of body.frequencies", frequency,
            "there only once");
  }
  require_positive("body.frequency", body.frequency.value_or(1));
  require_positive("body.density", body.density);
  require(body.speed_ratio >= 2 && body.speed_ratio <= 1e4, "body.speed_ratio", body.speed_ratio,
          "from 2 to 10000");
  require(body.variation >= 0 && body.variation <= 1, "body.variation", body.variation, "from 0 to 1");
  check_range("body.storage_modulus", body.storage_modulus);
  check_range("body.viscosity", body.viscosity, true);
  check_range("body.time_constant", body.time_constant, true);
  if (body.viscosity.low + body.time_constant.low == 0)
    throw InputError(
        "a body without loss rings for ever; give body.viscosity in Pa s, or body.time_constant in seconds");
  check_parts(body);
}

Maps true_phase_speed(const Scene& scene) {
  Maps maps;
  for (const auto& [name, parts] : scene.media) {
    maps[name] = sample_medium(scene, name, output_nodes(scene.grid));
    for (const double value : maps[name])
      (name == "alpha" ? require_non_negative : require_positive)("a value of medium." + name, value);
  }
  const Physics& physics = *scene.physics;
  Maps truth{{"c2", phase_speeds(physics, maps.at(main_name(physics)), truth_frequency(scene))}};
  for (double& value : truth["c2"]) value = std::pow(value, 2);
  if (is_full_physics(physics)) truth[main_name(physics)] = maps.at(main_name(physics));
  // With viscosity or in the other models, `alpha` does not describe the damping, so it has no true map.
  if (physics.viscosity == 0 && physics.model != Model::plate && !is_full_physics(physics) &&
      maps.contains("alpha"))
    truth["alpha"] = maps.at("alpha");
  return truth;
}

}  // namespace

void check_scene(const Scene& scene) {
  check_grid(scene);
  check_solver(scene.solver);
  if (scene.grid.is_line() && (scene.solver.sides[2] || scene.solver.sides[3]))
    throw InputError(
        "solver.boundary names a side along y, and the grid is a line; leave it out, or set grid.ny");
  const bool is_leapfrog = !scene.body && !scene.physics && is_wave_equation(scene.equation);
  if (!is_leapfrog && (scene.solver.band_limited || scene.solver.layer != Solver().layer))
    throw InputError(
        "solver.band_limited and solver.layer are for the wave equation without [physics]; leave them out");
  if (scene.solver.band_limited && scene.solver.fidelity == Fidelity::paper)
    throw InputError("solver.band_limited is for fine fidelity; leave it or solver.fidelity out");
  if (scene.peak) require_positive("peak", *scene.peak);
  if (scene.body) {
    check_body(scene);
    return;
  }
  require(scene.grid.nz == 1, "grid.nz", scene.grid.nz, "left out, since only a [body] fills a volume");
  scene.physics ? check_physics(scene) : check_equation(scene.equation, scene.grid);
  check_media(scene);
  if (scene.sources.empty()) throw InputError("the scene has no source; add a [[source]]");
  for (std::size_t i = 0; i < scene.sources.size(); ++i) {
    if (scene.sources[i].kind == SourceKind::sea &&
        !(scene.physics && scene.physics->model == Model::mild_slope))
      throw InputError("a sea needs the model \"mild-slope\" under [physics]");
    check_source(scene.sources[i], fmt::format("source {}'s ", i + 1));
  }
}

Maps true_maps(const Scene& scene) {
  using enum Derivative;
  if (scene.physics) return true_phase_speed(scene);
  Maps maps;
  // The sums of what multiplies u_xx and u_yy.
  Map along_x(scene.grid.locations()), along_y(along_x);
  for (const Term& term : scene.equation.terms) {
    const Map& map = maps[term.name] = sample_medium(scene, term.name, output_nodes(scene.grid));
    const std::string key = "a value of medium." + term.name;
    for (std::size_t i = 0; i < map.size(); ++i) {
      const double value = map[i];
      if (!std::isfinite(value)) require_finite(key, value);
      if (term.sign == Sign::non_negative && value < 0) require_non_negative(key, value);
      if (term.sign == Sign::non_positive && value > 0) require(false, key, value, "0 or less");
      const bool is_isotropic = term.derivative == laplacian || term.derivative == divergence;
      if (term.derivative == xx || is_isotropic) along_x[i] += term.factor * value;
      if (term.derivative == yy || is_isotropic) along_y[i] += term.factor * value;
    }
  }
  if (std::ranges::min(along_x) < 0 || std::ranges::min(along_y) < 0) {
    throw InputError(
        "what multiplies u_xx or u_yy is negative in places, so the field would grow without bound; check "
        "the media and the terms' factors");
  }
  return maps;
}

}  // namespace sdpinn
