#include "simulate/solvers/flux_integrator.hpp"

#include <algorithm>
#include <cmath>

#include "common/numerics/stepper.hpp"
#include "simulate/solvers/damped_leapfrog.hpp"
#include "simulate/solvers/physics.hpp"

namespace sdpinn {
namespace {

// The link from a node to the next is sampled in this many parts, which places a jump in the medium within an
// eighth of a cell.
constexpr int parts_of_link = 4;

struct SampledMedium {
  Map mass, stiffness;
};

SampledMedium sample_mass_and_stiffness(const Scene& scene, const SamplePoints& points) {
  const Map c2 = sample_medium(scene, "c2", points), density = sample_density(scene, points);
  SampledMedium medium;
  for (std::size_t i = 0; i < c2.size(); ++i) {
    medium.mass.push_back(mass_of(*scene.physics, c2[i], density[i]));
    medium.stiffness.push_back(stiffness_of(*scene.physics, c2[i], density[i]));
  }
  return medium;
}

std::vector<double> with_parts_between(const std::vector<double>& nodes) {
  std::vector<double> places{nodes.front()};
  for (std::size_t i = 1; i < nodes.size(); ++i) {
    for (int part = 1; part <= parts_of_link; ++part)
      places.push_back(std::lerp(nodes[i - 1], nodes[i], 1.0 * part / parts_of_link));
  }
  return places;
}

// The effective medium at each node, along one axis. The material between two nodes is shared between them by
// how stiffly it is tied to each, since it moves with the stiffer tie. A plain mean over the cell would, at
// an interface, attach the mass of water to a node that has the stiffness of air.
struct AxisShares {
  MeshArray link;                         // the harmonic mean of the stiffness, from the node to the next
  MeshArray mass_width, stiffness_width;  // how many cells' worth of its own material the node stands for
};

AxisShares shares_along(const Scene& scene, const Mesh& mesh, bool is_x) {
  SamplePoints points = mesh.lattice();
  (is_x ? points.x : points.y) = with_parts_between(is_x ? points.x : points.y);
  const auto [mass, stiffness] = sample_mass_and_stiffness(scene, points);
  const MeshAxis &axis = is_x ? mesh.x : mesh.y, &across = is_x ? mesh.y : mesh.x;
  const std::size_t step = is_x ? points.y.size() : 1;
  const auto length = [](int part) { return (part == 0 || part == parts_of_link ? 0.5 : 1) / parts_of_link; };
  AxisShares shares{MeshArray(mesh.size), MeshArray(mesh.size), MeshArray(mesh.size)};
  for (int line = 0; line < across.nodes; ++line) {
    for (int node = 0; node + 1 < axis.nodes; ++node) {
      const std::size_t first = line * (is_x ? 1 : points.y.size()) + step * node * parts_of_link,
                        last = first + step * parts_of_link;
      const std::ptrdiff_t here = is_x ? mesh.index(node, line) : mesh.index(line, node),
                           next = here + axis.stride;
      double compliance = 0, passed = 0;
      for (int part = 0; part <= parts_of_link; ++part)
        compliance += length(part) / stiffness[first + part * step];
      shares.link[here] = 1 / compliance;
      // An end of the mesh has its mirror image for a second link.
      const double for_here = node == 0 ? 2 : 1, for_next = node + 2 == axis.nodes ? 2 : 1;
      for (int part = 0; part <= parts_of_link; ++part) {
        const std::size_t at = first + part * step;
        const double own = length(part) / stiffness[at] / compliance, towards_next = passed + own / 2;
        passed += own;
        for (const auto& [width, map] :
             {std::pair(&shares.mass_width, &mass), std::pair(&shares.stiffness_width, &stiffness)}) {
          (*width)[here] += for_here * length(part) * (1 - towards_next) * (*map)[at] / (*map)[first];
          (*width)[next] += for_next * length(part) * towards_next * (*map)[at] / (*map)[last];
        }
      }
    }
  }
  return shares;
}

// The flux between each node and the node at `offset` from it along one axis.
struct Flux {
  std::ptrdiff_t offset;
  MeshArray conductance;  // at the first of the two, which may lie in the halo
};

// The second difference of the mesh's order, with a flux for each of its distances.
void add_fluxes(const Mesh& mesh, bool is_x, const MeshArray& links, std::vector<Flux>& fluxes) {
  const MeshAxis &axis = is_x ? mesh.x : mesh.y, &across = is_x ? mesh.y : mesh.x;
  const Stencil stencil = line_stencil(mesh.order, axis.spacing);
  const auto mirrored = [last = axis.nodes - 2](int link) {
    return std::clamp(link < 0 ? -1 - link : link > last ? 2 * last + 1 - link : link, 0, last);
  };
  for (int reach = 1; reach <= stencil.radius; ++reach) {
    Flux& flux = fluxes.emplace_back(Flux{reach * axis.stride, MeshArray(mesh.size)});
    for (int line = 0; line < across.nodes; ++line) {
      const std::ptrdiff_t start = mesh.first + line * across.stride;
      for (int node = -reach; node < axis.nodes; ++node) {
        double compliance = 0;
        for (int link = node; link < node + reach; ++link)
          compliance += 1 / links[start + mirrored(link) * axis.stride];
        flux.conductance[start + node * axis.stride] = stencil.along_row[reach - 1] * reach / compliance;
      }
    }
  }
}

struct FluxModel {
  MeshArray mass;
  std::vector<Flux> fluxes;
};

FluxModel flux_model(const Scene& scene, const Mesh& mesh) {
  FluxModel model{mesh.spread(sample_mass_and_stiffness(scene, mesh.lattice()).mass), {}};
  AxisShares x = shares_along(scene, mesh, true),
             y = mesh.is_line() ? AxisShares() : shares_along(scene, mesh, false);
  for (int i = 0; i < mesh.x.nodes; ++i) {
    for (int j = 0; j < mesh.y.nodes; ++j) {
      const std::ptrdiff_t at = mesh.index(i, j);
      // The extra mass from the two axes comes from different places, and so is added.
      const double along_x = x.mass_width[at], along_y = mesh.is_line() ? 1 : y.mass_width[at];
      model.mass[at] *= std::min(along_x, 1.0) * std::min(along_y, 1.0) + std::max(along_x - 1, 0.0) +
                        std::max(along_y - 1, 0.0);
      if (mesh.is_line()) continue;
      x.link[at] *= std::min(y.stiffness_width[at], y.stiffness_width[at + mesh.x.stride]);
      y.link[at] *= std::min(x.stiffness_width[at], x.stiffness_width[at + mesh.y.stride]);
    }
  }
  std::ranges::replace(model.mass, 0.0, 1.0);  // in the halo, where it only must not be 0
  add_fluxes(mesh, true, x.link, model.fluxes);
  if (!mesh.is_line()) add_fluxes(mesh, false, y.link, model.fluxes);
  return model;
}

// Gershgorin's bound on the squared angular frequency. Fluxes with a negative weight only lower the energy,
// and are left out.
double highest_rate(const Mesh& mesh, const FluxModel& model) {
  double highest = 0;
  for (int i = 0; i < mesh.x.nodes; ++i) {
    for (int j = 0; j < mesh.y.nodes; ++j) {
      const std::ptrdiff_t at = mesh.index(i, j);
      double sum = 0;
      for (const auto& [offset, conductance] : model.fluxes)
        sum += std::max(conductance[at] + conductance[at - offset], 0.0);
      highest = std::max(highest, 2 * sum / model.mass[at]);
    }
  }
  return highest;
}

class FluxIntegrator : public DampedLeapfrog {
 public:
  FluxIntegrator(const Scene& scene, const Mesh& mesh, FluxModel model)
      : DampedLeapfrog(scene, mesh, model.mass, highest_rate(mesh, model)),
        fluxes_(std::move(model.fluxes)),
        force_(mesh.size) {}

 private:
  void to_force(MeshArray& u) override {
    for (int row = 0; row < mesh().rows(); ++row) {
      const std::ptrdiff_t begin = mesh().index(row, 0), end = begin + mesh().row_length();
      std::fill(force_.data() + begin, force_.data() + end, 0.0);
      for (const Flux& flux : fluxes_) {
        const std::ptrdiff_t far = flux.offset;
        const double* conductance = flux.conductance.data();
#pragma omp simd
        for (std::ptrdiff_t i = begin; i < end; ++i)
          force_[i] += conductance[i] * (u[i + far] - u[i]) + conductance[i - far] * (u[i - far] - u[i]);
      }
    }
    u = force_;
  }

  std::vector<Flux> fluxes_;
  MeshArray force_;
};

}  // namespace

double steepest_step_in_density(const Scene& scene) {
  const SamplePoints nodes = output_nodes(scene.grid),
                     points{with_parts_between(nodes.x), with_parts_between(nodes.y)};
  const Map density = sample_density(scene, points);
  const std::size_t row = points.y.size(), cell = parts_of_link;
  double steepest = 1;
  for (std::size_t i = 0; i < density.size(); ++i) {
    for (const std::size_t other : {i >= cell * row ? i - cell * row : i, i % row >= cell ? i - cell : i})
      steepest = std::max({steepest, density[i] / density[other], density[other] / density[i]});
  }
  return steepest;
}

std::unique_ptr<Integrator> flux_integrator(const Scene& scene, int refine) {
  const Mesh mesh = mesh_with_damping_layer(scene, refine);
  return std::make_unique<FluxIntegrator>(scene, mesh, flux_model(scene, mesh));
}

}  // namespace sdpinn
