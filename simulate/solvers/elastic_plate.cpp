#include "simulate/solvers/elastic_plate.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "simulate/scene/sources.hpp"
#include "simulate/solvers/elastic_solid.hpp"
#include "simulate/solvers/physics.hpp"

namespace sdpinn {
namespace {

// Voxels across the thickest part. With this many, that part bends as if it were 0.35% thinner.
constexpr int layers = 12;
constexpr float least_filling = 0.02F;     // a voxel that is less full than this counts as empty
constexpr double layer_wavelengths = 1.5;  // the sponge layer's depth; a line's is four times this
constexpr double shallowest_layer = 12, deepest_layer = 60;  // that depth's limits, in output cells
constexpr double layer_damping = 12;  // the peak damping rate, in units of speed / depth
constexpr double most_voxels = 2e8;

struct VoxelPlate {
  Mesh mesh;
  VoxelGrid grid;
  SolidMedium medium;
};

// Samples the thickness at 3 x 3 places in each column, so that an edge between columns is placed correctly.
std::vector<Map> thicknesses_within(const Scene& scene, const Mesh& mesh) {
  std::vector<Map> samples;
  for (const double along_x : {-1.0 / 3, 0.0, 1.0 / 3}) {
    for (const double along_y : {-1.0 / 3, 0.0, 1.0 / 3}) {
      SamplePoints lattice = mesh.lattice();
      for (double& x : lattice.x) x += along_x / mesh.refine;
      for (double& y : lattice.y) y += along_y / mesh.refine;
      samples.push_back(sample_medium(scene, "thickness", lattice));
    }
  }
  return samples;
}

VoxelPlate voxels_of(const Scene& scene, int refine) {
  const Physics& physics = *scene.physics;
  const double thickest = std::ranges::max(sample_medium(scene, "thickness", output_nodes(scene.grid)));
  const double frequency = std::ranges::min(scene.sources, {}, &Source::frequency).frequency;
  const double speed = phase_speeds(physics, {thickest}, frequency).front();
  const double layer =
      std::clamp((scene.grid.is_line() ? 4 : 1) * layer_wavelengths * speed / (frequency * scene.grid.dx),
                 shallowest_layer, 4 * deepest_layer);
  const Mesh mesh =
      make_mesh(scene, refine,
                static_cast<int>(scene.grid.is_line() ? layer : std::min(layer, deepest_layer)) * refine);
  const VoxelGrid grid{{mesh.x.nodes, mesh.y.nodes, layers},
                       {mesh.x.spacing, mesh.y.spacing, thickest / layers}};
  if (static_cast<double>(grid.size()) > most_voxels)
    throw InputError(
        fmt::format("the plate would have {:.3g} voxels, and the limit is {:.0e}; lower solver.refine, or "
                    "shrink the grid",
                    static_cast<double>(grid.size()), most_voxels));

  const double mu = physics.shear_speed * physics.shear_speed,
               lambda = physics.pressure_speed * physics.pressure_speed - 2 * mu;
  SolidMedium medium{
      VoxelValues(grid.size()), VoxelValues(grid.size(), static_cast<float>(lambda)),
      VoxelValues(grid.size(), static_cast<float>(mu)), VoxelValues(grid.size()),
      VoxelValues(physics.viscosity > 0 ? grid.size() : 0, static_cast<float>(physics.viscosity * mu))};
  const std::vector<Map> samples = thicknesses_within(scene, mesh);
  const Map alpha =
      scene.media.contains("alpha") ? sample_medium(scene, "alpha", mesh.lattice()) : Map(mesh.nodes());
  const double peak = layer_damping * speed / (mesh.x.layer * mesh.x.spacing);
  for (int x = 0, column = 0; x < mesh.x.nodes; ++x) {
    for (int y = 0; y < mesh.y.nodes; ++y, ++column) {
      const double damping =
          alpha[column] / 2 + peak * (std::pow(mesh.x.depth(x), 2) + std::pow(mesh.y.depth(y), 2));
      for (int z = -1; z < layers; ++z) {
        double filling = 0;
        for (const Map& sample : samples)
          filling +=
              std::clamp(sample[column] / grid.side[2] - z, 0.0, 1.0) / static_cast<double>(samples.size());
        medium.filling[grid.index(x, y, z)] =
            z < 0 || filling < least_filling ? 0 : static_cast<float>(filling);
        medium.damping[grid.index(x, y, z)] = static_cast<float>(damping);
      }
    }
  }
  return {mesh, grid, std::move(medium)};
}

class ElasticPlate : public Integrator {
 public:
  ElasticPlate(const Scene& scene, VoxelPlate plate)
      : Integrator(scene, plate.mesh, longest_step(plate.grid, plate.medium)),
        grid_(plate.grid),
        filling_(plate.medium.filling),
        solid_(plate.grid, std::move(plate.medium), dt()),
        forcing_(scene, plate.mesh),
        is_symmetric_(scene.physics->symmetric),
        u_(plate.mesh.size) {}

  const MeshArray& field() const override { return u_; }

  void advance_frame() override {
    for (int step = 0; step < substeps(); ++step, ++steps_) {
      forcing_.for_each(static_cast<double>(steps_) * dt(),
                        [&](std::ptrdiff_t node, double force) { push(node, force); });
      solid_.step();
    }
    for (int x = 0; x < mesh().x.nodes; ++x) {
      for (int y = 0; y < mesh().y.nodes; ++y)
        u_[mesh().index(x, y)] = solid_.displacement(2)[grid_.index(x, y, -1)] / unit();
    }
  }

 private:
  // The solid's displacements are in this unit, which keeps them far from the smallest single-precision
  // numbers.
  double unit() const { return mesh().x.spacing * mesh().y.spacing / (dt() * dt()); }

  // Forces both faces of a column: in the same direction for A0, and in opposite directions for S0.
  void push(std::ptrdiff_t node, double force) {
    const auto x = static_cast<int>((node - mesh().first) / mesh().x.stride),
               y = static_cast<int>((node - mesh().first) % mesh().x.stride);
    int top = layers - 1;
    while (top > 0 && filling_[grid_.index(x, y, top)] < 0.5F) --top;
    solid_.push(2, grid_.index(x, y, -1), unit() * force);
    solid_.push(2, grid_.index(x, y, top), unit() * (is_symmetric_ ? -force : force));
  }

  VoxelGrid grid_;
  VoxelValues filling_;
  ElasticSolid solid_;
  Forcing forcing_;
  bool is_symmetric_;
  MeshArray u_;
  std::int64_t steps_ = 0;
};

}  // namespace

laws::LambLaw lamb_law_of(const Physics& physics) {
  return {physics.symmetric ? laws::LambMode::s0 : laws::LambMode::a0,
          {physics.pressure_speed, physics.shear_speed},
          1};
}

std::unique_ptr<Integrator> elastic_plate_integrator(const Scene& scene, int refine) {
  return std::make_unique<ElasticPlate>(scene, voxels_of(scene, refine));
}

}  // namespace sdpinn
