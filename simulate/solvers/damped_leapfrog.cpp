#include "simulate/solvers/damped_leapfrog.hpp"

#include <algorithm>
#include <cmath>

#include "simulate/solvers/physics.hpp"

namespace sdpinn {
namespace {

constexpr double plane_layer = 1, line_layer = 6;  // the sponge layer's depth, in wavelengths
// The limits of that depth on a plane, in output cells. A line's layer is at least `deepest_layer`.
constexpr double shallowest_layer = 14, deepest_layer = 40;
constexpr double layer_damping = 12;  // the peak damping rate, in units of speed / depth

double fastest_speed(const Scene& scene, double frequency) {
  const Physics& physics = *scene.physics;
  const double main = std::ranges::max(sample_medium(scene, main_name(physics), output_nodes(scene.grid)));
  return phase_speeds(physics, {main}, frequency).front() *
         std::pow(std::max(physics.anisotropy, 1 / physics.anisotropy), 0.25);
}

// Leapfrog is stable while rate * dt * (dt + 4 viscosity) < 4.
double longest_stable_step(double rate, double viscosity) {
  return 0.95 * 2 * (std::sqrt(viscosity * viscosity + 1 / rate) - viscosity);
}

}  // namespace

Mesh mesh_with_damping_layer(const Scene& scene, int refine) {
  const Grid& grid = scene.grid;
  const double frequency = std::ranges::min(scene.sources, {}, &Source::frequency).frequency;
  const double wavelength = fastest_speed(scene, frequency) / (frequency * grid.dx);
  const double layer = grid.is_line() ? std::max(line_layer * wavelength, deepest_layer)
                                      : std::clamp(plane_layer * wavelength, shallowest_layer, deepest_layer);
  return make_mesh(scene, refine, static_cast<int>(std::min(layer, 1e6)) * refine);
}

DampedLeapfrog::DampedLeapfrog(const Scene& scene, const Mesh& mesh, MeshArray mass, double highest_rate)
    : Integrator(scene, mesh, longest_stable_step(highest_rate, scene.physics->viscosity)),
      forcing_(scene, mesh),
      viscosity_(scene.physics->viscosity),
      mass_(std::move(mass)),
      u_(mesh.size),
      previous_(u_),
      earlier_(u_),
      work_(u_),
      damping_(scene.media.contains("alpha") ? mesh.spread(sample_medium(scene, "alpha", mesh.lattice()))
                                             : u_),
      layer_(u_) {
  if (mesh.x.layer == 0) return;
  // A bending wave's energy goes twice as fast as its phase.
  const double peak = (scene.physics->model == Model::plate ? 2 : 1) * layer_damping *
                      fastest_speed(scene, scene.sources[0].frequency) / (mesh.x.layer * mesh.x.spacing);
  for (int i = 0; i < mesh.x.nodes; ++i) {
    for (int j = 0; j < mesh.y.nodes; ++j)
      layer_[mesh.index(i, j)] = peak * (std::pow(mesh.x.depth(i), 2) + std::pow(mesh.y.depth(j), 2));
  }
}

void DampedLeapfrog::advance_frame() {
  [[maybe_unused]] const FlushSubnormals flush;
  const double by_rate = viscosity_ / (2 * dt());
  for (int step = 0; step < substeps(); ++step, ++steps_) {
    for (std::size_t i = 0; i < u_.size(); ++i)
      work_[i] = u_[i] + by_rate * (3 * u_[i] - 4 * previous_[i] + earlier_[i]);
    to_force(work_);
    for (std::size_t i = 0; i < u_.size(); ++i) work_[i] /= mass_[i];
    forcing_.add(static_cast<double>(steps_) * dt(), work_, [](std::ptrdiff_t) { return 1.0; });
    // In the sponge layer, each time derivative d/dt becomes d/dt + the layer's damping.
    for (std::size_t i = 0; i < u_.size(); ++i) {
      const double friction = dt() * (damping_[i] / 2 + layer_[i]),
                   spring = std::pow(dt() * layer_[i], 2) / 2;
      earlier_[i] = (2 * u_[i] - (1 - friction + spring) * previous_[i] + dt() * dt() * work_[i]) /
                    (1 + friction + spring);
    }
    earlier_.swap(previous_);
    previous_.swap(u_);
    mesh().mirror(u_);
  }
}

}  // namespace sdpinn
