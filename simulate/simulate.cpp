#include "sdpinn/simulate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "simulate/check_scene.hpp"
#include "simulate/integrator.hpp"
#include "simulate/sources.hpp"

namespace sdpinn {
namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();

// In output cells; infinite where the equation carries no waves.
double shortest_wavelength(const Scene& scene, const Maps& truth) {
  using enum Derivative;
  if (scene.equation.left != tt) return infinity;
  double c2 = infinity;
  for (const Term& term : scene.equation.terms) {
    if (term.derivative != laplacian && term.derivative != xx && term.derivative != yy) continue;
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

// For an error under 2% in the speed at order 2, and of less at the higher orders.
double points_needed(int order) { return order == 2 ? 10 : order == 4 ? 7 : 5; }

int choose_refinement(const Solver& solver, double wavelength) {
  if (solver.fidelity == Fidelity::paper) return 1;
  if (solver.refine > 0) return solver.refine;
  return static_cast<int>(std::clamp(std::ceil(2 * points_needed(solver.order) / wavelength), 3.0, 8.0));
}

bool forces_the_region(const Source& source, const Grid& grid) {
  const double reach = 3 * spot_width(source, grid);
  const auto near = [&](double at, int count, double cell) {
    return at > -reach && at < (count - 1) * cell + reach;
  };
  return source.kind != SourceKind::pulse && near(source.x, grid.nx, grid.dx) &&
         (grid.is_line() || near(source.y, grid.ny, grid.dy));
}

SimulationNotes take_notes(const Scene& scene, const Integrator& integrator, double wavelength) {
  const Mesh& mesh = integrator.mesh();
  const bool paper = scene.solver.fidelity == Fidelity::paper;
  SimulationNotes notes;
  notes.summary =
      fmt::format("solver: order {} on {}{} nodes, {} for each output cell; {} step{} a frame", mesh.order,
                  mesh.x.nodes, mesh.is_line() ? "" : fmt::format(" x {}", mesh.y.nodes), mesh.refine,
                  integrator.substeps(), integrator.substeps() == 1 ? "" : "s");
  if (std::isfinite(wavelength)) {
    notes.summary += fmt::format("; the shortest wavelength is {:.3g} output cells", wavelength);
  }
  const auto warn = [&](std::string text) { notes.warnings.push_back(std::move(text)); };
  if (wavelength * mesh.refine < points_needed(mesh.order)) {
    warn(
        fmt::format("the shortest wavelength has {:.3g} solver points and order {} needs {}, so short waves "
                    "travel too slowly; to approach the continuous equation, {}",
                    wavelength * mesh.refine, mesh.order, points_needed(mesh.order),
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

// Returns the frame's largest magnitude.
double record(const Integrator& integrator, int frame, Observation& observation) {
  const Grid& grid = observation.grid;
  const MeshArray& field = integrator.field();
  double peak = 0;
  for (int x = 0; x < grid.nx; ++x) {
    for (int y = 0; y < grid.ny; ++y) {
      const double value = field[integrator.mesh().output_index(x, y)];
      if (!std::isfinite(value)) {
        throw InputError(
            "the field grew without bound: with these media the equation has no stable solution");
      }
      observation.u[grid.sample(x, y, frame)] = value;
      peak = std::max(peak, std::abs(value));
    }
  }
  return peak;
}

}  // namespace

Dataset simulate(const Scene& scene, const ProgressCallback& progress, SimulationNotes* notes) {
  check_scene(scene);
  Dataset dataset{{}, true_maps(scene)};
  const double wavelength = shortest_wavelength(scene, dataset.truth);
  const int refine = choose_refinement(scene.solver, wavelength);
  const auto integrator =
      is_wave_equation(scene.equation) ? wave_integrator(scene, refine) : general_integrator(scene, refine);
  if (notes != nullptr) *notes = take_notes(scene, *integrator, wavelength);

  Observation& observation = dataset.observation;
  observation.grid = scene.grid;
  observation.u.resize(scene.grid.samples());
  const int frames = scene.first_frame + scene.grid.nt;
  double peak = 0;
  for (int frame = 0; frame < frames; ++frame) {
    if (frame > 0) integrator->advance_frame();
    if (frame >= scene.first_frame) {
      peak = std::max(peak, record(*integrator, frame - scene.first_frame, observation));
    }
    if (progress && !progress({"simulate", frame + 1, frames, {}}))
      throw Interrupted("the simulation was stopped");
  }
  if (peak == 0) {
    throw InputError(
        "the field is zero in every recorded frame; check the sources' amplitudes, delays and positions, or "
        "record later with grid.first_frame");
  }
  if (scene.peak) {
    for (double& value : observation.u) value = value / peak * *scene.peak;
  }
  return dataset;
}

}  // namespace sdpinn
