#include "sdpinn/simulate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>
#include <set>
#include <utility>

#include "simulate/scene/check_scene.hpp"
#include "simulate/scene/sources.hpp"
#include "simulate/solvers/elastic_plate.hpp"
#include "simulate/solvers/flux_integrator.hpp"
#include "simulate/solvers/integrator.hpp"
#include "simulate/solvers/mild_slope.hpp"
#include "simulate/solvers/physics.hpp"
#include "simulate/solvers/shaken_body.hpp"

namespace sdpinn {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

enum class Scheme { leapfrog, runge_kutta, fourier, fluxes, voxels };

Scheme scheme_for(const Scene& scene) {
  if (!scene.physics) return is_wave_equation(scene.equation) ? Scheme::leapfrog : Scheme::runge_kutta;
  if (scene.physics->model == Model::elastic) return Scheme::voxels;
  // The largest jump in density for the Fourier solver. Its wave is 1% off at a ratio of 2, 4% off at 4, and
  // 13% off at 10.
  constexpr double steepest_for_fourier = 3;
  const double step = steepest_step_in_density(scene);
  if (step <= steepest_for_fourier && reflecting_sides(scene) == 0) return Scheme::fourier;
  if (has_flux_form(*scene.physics)) return Scheme::fluxes;
  throw InputError(
      fmt::format("medium.density has a step of a factor {:.3g}, and an anisotropic medium is simulated "
                  "right only up to {}; leave physics.anisotropy out, or make the step gentler",
                  step, steepest_for_fourier));
}

// In output cells; infinite where the equation carries no waves.
double shortest_wavelength(const Scene& scene, const Maps& truth) {
  using enum Derivative;
  if (scene.equation.left != tt) return infinity;
  double c2 = scene.physics ? std::ranges::min(truth.at("c2")) : infinity;
  for (const Term& term : scene.physics ? std::vector<Term>() : scene.equation.terms) {
    const auto is = [&](auto... any) { return ((term.derivative == any) || ...); };
    if (!is(laplacian, divergence, xx, yy)) continue;
    for (const double value : truth.at(term.name)) {
      if (term.factor * value > 0) c2 = std::min(c2, term.factor * value);
    }
  }
  double shortest = infinity;
  for (const Source& source : scene.sources) {
    // A pulse's spectrum has fallen to a seventh at this wavelength.
    shortest = std::min(shortest, source.kind == SourceKind::pulse
                                      ? std::numbers::pi * spot_width(source, scene.grid)
                                      : std::sqrt(c2) / highest_frequency(source));
  }
  return shortest / (scene.grid.is_line() ? scene.grid.dx : std::max(scene.grid.dx, scene.grid.dy));
}

// The points per wavelength that keep the speed's error under 2% at order 2, and lower at higher orders.
// Fourier derivatives are exact up to the wavenumber at which that solver caps them.
double points_needed(const Scene& scene, Scheme scheme) {
  const int order = scene.solver.fidelity == Fidelity::paper ? 2 : scene.solver.order;
  if (scheme == Scheme::voxels) return 10;
  return scheme == Scheme::fourier ? 4 : order == 2 ? 10 : order == 4 ? 7 : 5;
}

int choose_refinement(const Scene& scene, Scheme scheme, double wavelength) {
  if (scene.solver.fidelity == Fidelity::paper) return 1;
  if (scene.solver.refine > 0) return scene.solver.refine;
  if (scene.solver.band_limited)
    return static_cast<int>(std::clamp(std::ceil(points_needed(scene, scheme) / wavelength), 1.0, 8.0));
  return static_cast<int>(std::clamp(std::ceil(2 * points_needed(scene, scheme) / wavelength),
                                     scheme == Scheme::fourier || scheme == Scheme::voxels ? 2.0 : 3.0, 8.0));
}

bool forces_the_region(const Source& source, const Grid& grid) {
  const double reach = 3 * spot_width(source, grid);
  const auto is_near = [&](double at, int count, double cell) {
    return at > -reach && at < (count - 1) * cell + reach;
  };
  constexpr int steps = 100;
  const Position end = source.end.value_or(Position{source.x, source.y});
  for (int i = 0; i <= steps && source.kind != SourceKind::pulse; ++i) {
    const double share = 1.0 * i / steps;
    if (is_near(std::lerp(source.x, end.x, share), grid.nx, grid.dx) &&
        (grid.is_line() || is_near(std::lerp(source.y, end.y, share), grid.ny, grid.dy)))
      return true;
  }
  return false;
}

SimulationNotes take_notes(const Scene& scene, Scheme scheme, const Integrator& integrator,
                           double wavelength) {
  const Mesh& mesh = integrator.mesh();
  const bool paper = scene.solver.fidelity == Fidelity::paper;
  SimulationNotes notes;
  notes.summary = fmt::format("solver: {} on {}{} nodes, {} for each output cell; {} step{} a frame",
                              scheme == Scheme::voxels    ? "columns of voxels"
                              : scheme == Scheme::fourier ? "Fourier"
                                                          : fmt::format("order {}", mesh.order),
                              mesh.x.nodes, mesh.is_line() ? "" : fmt::format(" x {}", mesh.y.nodes),
                              mesh.refine, integrator.substeps(), integrator.substeps() == 1 ? "" : "s");
  if (std::isfinite(wavelength)) {
    notes.summary += fmt::format("; the shortest wavelength is {:.3g} output cells", wavelength);
  }
  const auto warn = [&](std::string text) { notes.warnings.push_back(std::move(text)); };
  if (wavelength * mesh.refine < points_needed(scene, scheme)) {
    warn(fmt::format(
        "the shortest wavelength has {:.3g} solver points and the scheme needs {}, so short waves "
        "travel too slowly; to approach the continuous equation, {}",
        wavelength * mesh.refine, points_needed(scene, scheme),
        paper ? "use fine fidelity" : "raise solver.refine"));
  }
  if (wavelength < 2)
    warn("the shortest wavelength is under two output cells: the output is aliased in space");
  if (std::ranges::any_of(scene.sources, [&](const Source& source) {
        return highest_frequency(source) * scene.grid.dt > 0.5;
      })) {
    warn("a source's period is under two frames: the output is aliased in time");
  }
  if (paper && integrator.substeps() > 1 && is_wave_equation(scene.equation)) {
    warn("the solver takes sub-steps, so the frames do not satisfy the 5-point scheme at grid.dt exactly");
  }
  if (std::ranges::any_of(scene.sources, [&](const Source& s) { return forces_the_region(s, scene.grid); })) {
    warn("a source acts inside the region, where the unforced equation that the methods fit does not hold");
  }
  return notes;
}

// The output nodes' values.
Map sample(const Integrator& integrator, const Grid& grid) {
  const MeshArray& field = integrator.field();
  Map values(grid.locations());
  for (int x = 0; x < grid.nx; ++x) {
    for (int y = 0; y < grid.ny; ++y)
      values[grid.location(x, y)] = field[integrator.mesh().output_index(x, y)];
  }
  if (std::ranges::all_of(values, [](double value) { return std::isfinite(value); })) return values;
  throw InputError("the field grew without bound: with these media the equation has no stable solution");
}

class Simulation {
 public:
  Simulation(const ProgressCallback& progress, SimulationNotes* notes) : progress_(progress), notes_(notes) {}

  // Simulates one shot. Returns a record, or a steady frame with its real and imaginary parts interleaved.
  Field run(const Scene& scene) {
    Field field = run_mode(scene);
    if (!scene.physics || scene.physics->second_speed == 0) return field;
    Scene second = scene;
    second.media = {{"c2", {medium::Constant{std::pow(scene.physics->second_speed, 2)}}}};
    second.physics = Physics{.steady = scene.physics->steady};
    const Field other = run_mode(second);
    const auto norm = [](const Field& u) {
      return std::sqrt(std::inner_product(u.begin(), u.end(), u.begin(), 1e-300));
    };
    const double scale = scene.physics->second_share * norm(field) / norm(other);
    for (std::size_t i = 0; i < field.size(); ++i) field[i] += scale * other[i];
    return field;
  }

 private:
  std::unique_ptr<Integrator> start(const Scene& scene) {
    const double wavelength = shortest_wavelength(scene, true_maps(scene));
    const Scheme scheme = scheme_for(scene);
    auto integrator = (scheme == Scheme::voxels    ? elastic_plate_integrator
                       : scheme == Scheme::fourier ? fourier_integrator
                       : scheme == Scheme::fluxes  ? flux_integrator
                       : scheme == Scheme::leapfrog
                           ? wave_integrator
                           : general_integrator)(scene, choose_refinement(scene, scheme, wavelength));
    if (notes_ == nullptr) return integrator;
    const SimulationNotes found = take_notes(scene, scheme, *integrator, wavelength);
    if (notes_->summary.empty()) notes_->summary = found.summary;
    std::ranges::copy_if(found.warnings, std::back_inserter(notes_->warnings),
                         [&](const auto& text) { return std::ranges::count(notes_->warnings, text) == 0; });
    return integrator;
  }

  void report(int done, int total) const {
    if (progress_ && !progress_({"simulate", done, total, {}}))
      throw Interrupted("the simulation was stopped");
  }

  Field run_mode(const Scene& scene) {
    if (scene.physics && scene.physics->model == Model::mild_slope) {
      std::string summary;
      Field field = mild_slope_field(
          scene, [&](int done, int total) { report(done, total); }, summary);
      if (notes_ != nullptr) notes_->summary = summary;
      return field;
    }
    return scene.physics && scene.physics->steady ? steady_frame(scene) : record(scene);
  }

  Field record(const Scene& scene) {
    const auto integrator = start(scene);
    const Grid& grid = scene.grid;
    Field u(grid.samples());
    const int frames = scene.first_frame + grid.nt;
    for (int frame = 0; frame < frames; ++frame) {
      if (frame > 0) integrator->advance_frame();
      if (frame >= scene.first_frame) {
        for (std::size_t i = frame - scene.first_frame; const double value : sample(*integrator, grid))
          u[std::exchange(i, i + grid.nt)] = value;
      }
      report(frame + 1, frames);
    }
    return u;
  }

  // The steady response at one frequency: the Fourier transform of the response to a Ricker wavelet, divided
  // by the wavelet's. The run ends once the transform has stopped changing.
  Field steady_frame(Scene scene) {
    constexpr int frames_per_period = 10;  // samples for the transform
    constexpr int fewest_periods = 4, most_periods = 500;
    constexpr double settled = 3e-4;  // the relative change in one period below which a node has converged
    for (Source& source : scene.sources) source.kind = SourceKind::ricker;
    scene.grid.dt = 1 / (frames_per_period * scene.sources[0].frequency);
    const auto integrator = start(scene);
    std::vector<std::complex<double>> answer(scene.grid.locations());
    std::complex<double> wavelet;
    int quiet = 0;
    for (int period = 0; period < most_periods && (period < fewest_periods || quiet < 2); ++period) {
      const auto before = answer;
      for (int frame = 1; frame <= frames_per_period; ++frame) {
        integrator->advance_frame();
        const double time = period + 1.0 * frame / frames_per_period;
        const std::complex<double> turn = std::polar(1.0, -2 * std::numbers::pi * time);
        wavelet += turn * ricker(time);
        for (std::size_t i = 0; const double value : sample(*integrator, scene.grid))
          answer[i++] += turn * value;
      }
      const auto has_settled = [&](auto now, auto then) {
        return std::abs(now - then) < settled * std::abs(now);
      };
      quiet = std::transform_reduce(answer.begin(), answer.end(), before.begin(), 0.0, std::plus(),
                                    has_settled) > 0.95 * answer.size()
                  ? quiet + 1
                  : 0;
      report(period + 1, 0);
    }
    if (quiet < 2 && notes_ != nullptr)
      notes_->warnings.push_back(fmt::format(
          "the wave still rings after {} periods, so the frame is not steady; give the medium some alpha",
          most_periods));
    Field parts;
    for (const auto& value : answer)
      parts.insert(parts.end(), {(value / wavelet).real(), (value / wavelet).imag()});
    return parts;
  }

  const ProgressCallback& progress_;
  SimulationNotes* notes_;
};

// Splits a scene into one scene for each shot. Steady sources are also split by their frequency.
std::vector<Scene> shots_of(const Scene& scene) {
  const auto key = [&](const Source& source) {
    return std::pair(source.shot, scene.physics && scene.physics->steady ? source.frequency : 0);
  };
  std::set<std::pair<int, double>> keys;
  for (const Source& source : scene.sources) keys.insert(key(source));
  std::vector<Scene> shots;
  for (const auto& own : keys)
    std::erase_if(shots.emplace_back(scene).sources,
                  [&](const Source& source) { return key(source) != own; });
  return shots;
}

// A line source is listed as points that are at most a cell apart.
void list_sources(const Scene& shot, int recording, std::vector<SourcePlace>& places) {
  for (const Source& source : shot.sources) {
    const Position start{source.x, shot.grid.is_line() ? 0 : source.y},
        end = shot.grid.is_line() ? start : source.end.value_or(start);
    const int steps = static_cast<int>(
        std::ceil(std::hypot((end.x - start.x) / shot.grid.dx, (end.y - start.y) / shot.grid.dy)));
    for (int k = 0; k <= steps; ++k) {
      const double share = 1.0 * k / std::max(steps, 1);
      places.push_back({recording, std::lerp(start.x, end.x, share), std::lerp(start.y, end.y, share)});
    }
  }
}

Dataset simulate_shots(const Scene& scene, const ProgressCallback& progress, SimulationNotes* notes) {
  Dataset dataset{{}, true_maps(scene)};
  if (scene.physics) dataset.truth_frequency = truth_frequency(scene);
  if (notes != nullptr) *notes = {};
  const std::vector<Scene> shots = shots_of(scene);
  std::vector<Field> fields;
  double peak = 0;
  for (const Scene& shot : shots) {
    double own_peak = 0;
    for (const double value : fields.emplace_back(Simulation(progress, notes).run(shot)))
      own_peak = std::max(own_peak, std::abs(value));
    if (own_peak == 0) {
      throw InputError(
          "the field is zero in every recorded frame; check the sources' amplitudes, delays and positions, "
          "or record later with grid.first_frame");
    }
    peak = std::max(peak, own_peak);
  }
  Observation& observation = dataset.observation;
  observation.grid = scene.grid;
  observation.length_unit = scene.length_unit;
  observation.time_unit = scene.time_unit;
  if (scene.physics && is_full_physics(*scene.physics))
    std::tie(observation.length_unit, observation.time_unit) = std::pair("m", "s");
  for (std::size_t k = 0; k < fields.size(); ++k) {
    list_sources(shots[k], static_cast<int>(k), dataset.sources);
    for (double& value : fields[k]) value = scene.peak ? value / peak * *scene.peak : value;
    if (!scene.physics || !scene.physics->steady) {
      (k == 0 ? observation.u : observation.more_recordings.emplace_back()) = std::move(fields[k]);
      continue;
    }
    observation.grid.nt = 0;
    Phasor& phasor = observation.phasors.emplace_back(Phasor{shots[k].sources[0].frequency, {}});
    for (std::size_t i = 0; i < fields[k].size(); i += 2)
      phasor.u.emplace_back(fields[k][i], fields[k][i + 1]);
  }
  return dataset;
}

}  // namespace

Dataset simulate(const Scene& scene, const ProgressCallback& progress, SimulationNotes* notes) {
  check_scene(scene);
  Dataset dataset = (scene.body ? shake_body : simulate_shots)(scene, progress, notes);
  dataset.observation.inputs = scene.inputs;
  return dataset;
}

}  // namespace sdpinn
