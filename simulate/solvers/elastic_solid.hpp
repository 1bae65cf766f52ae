// Viscoelasticity in three dimensions, by second-order differences on a staggered grid of voxels (Virieux,
// 1986). A voxel may be empty or partly filled, which gives free surfaces of any shape.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "simulate/solvers/solid_kernels.hpp"

namespace sdpinn {

// A box of voxels within a shell of empty ones. With a single voxel along y, the solid is in plane strain.
struct VoxelGrid {
  std::array<int, 3> count{1, 1, 1};
  std::array<double, 3> side{1, 1, 1};

  // Rows run along y. Only y may have a single voxel.
  std::ptrdiff_t stride(int axis) const;
  std::ptrdiff_t index(int x, int y, int z) const {
    return voxel_block + (x + 2) * stride(0) + (y + 1) * stride(1) + (z + 1) * stride(2);
  }
  std::size_t size() const;
};

// Highway's allocator, which aligns the arrays and staggers them, so that they do not compete for cache sets.
struct VoxelAllocator {
  using value_type = float;
  template <class>
  struct rebind {
    using other = VoxelAllocator;
  };
  static float* allocate(std::size_t count);
  static void deallocate(float* values, std::size_t count);
  bool operator==(const VoxelAllocator&) const = default;
};

using VoxelValues = std::vector<float, VoxelAllocator>;

struct SolidMedium {
  VoxelValues filling;     // from 0 to 1
  VoxelValues lambda, mu;  // Lame's moduli over the density, which is the same everywhere
  VoxelValues damping;     // of an absorbing layer; empty: there is none
  VoxelValues viscosity;   // the shear viscosity over the density; empty: there is none
};

// The longest stable step.
double longest_step(const VoxelGrid& grid, const SolidMedium& medium);

class ElasticSolid {
 public:
  ElasticSolid(const VoxelGrid& grid, SolidMedium medium, double dt);

  // Each component lies on the face that follows its voxel along the component's axis.
  const VoxelValues& displacement(int axis) const { return u_[axis]; }
  // Applies a force per unit of volume and density during the next step.
  void push(int axis, std::ptrdiff_t index, double force);
  void step();
  // Takes `steps` steps without forces. It is faster than step() where the solid exceeds the cache.
  void coast(std::int64_t steps);

 private:
  void find_edges_and_faces();
  void find_runs();
  SolidArrays arrays();

  VoxelGrid grid_;
  SolidMedium medium_;  // with its moduli multiplied by the filling
  float dt_;
  // Entry k of a shear stress or an edge modulus couples the two axes other than k. Buoyancy is 1 / mass.
  std::array<VoxelValues, 3> u_, v_, normal_, shear_, edge_mu_, edge_viscosity_, buoyancy_;
  // Runs of consecutive voxels cover all that can move. They are grouped into slabs along x, and a slab's
  // update reads only the slabs next to it.
  std::vector<std::vector<VoxelRun>> slabs_;
};

}  // namespace sdpinn
