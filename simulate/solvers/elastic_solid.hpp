// Viscoelasticity in three dimensions, by second-order differences on a staggered grid of voxels (Virieux,
// 1986). A voxel may be empty or partly filled, which gives free surfaces of any shape.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "simulate/solvers/solid_kernels.hpp"

namespace sdpinn {

// Voxels along x, y and z, within a shell of empty ones. With one along y, nothing changes along it.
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

// Highway's, which aligns each array and staggers them, so that they do not compete for the cache's sets.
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
  VoxelValues viscosity;   // over the density: it is to the rate of strain what mu is to strain; may be empty
};

// The longest stable step.
double longest_step(const VoxelGrid& grid, const SolidMedium& medium);

class ElasticSolid {
 public:
  ElasticSolid(const VoxelGrid& grid, SolidMedium medium, double dt);

  // These are on the face that follows each voxel along the component's axis.
  const VoxelValues& displacement(int axis) const { return u_[axis]; }
  // A force per volume and density, during the next step.
  void push(int axis, std::ptrdiff_t index, double force);
  void step();
  // The same as so many steps, and faster where the solid exceeds the cache.
  void coast(std::int64_t steps);

 private:
  void find_edges_and_faces();
  void find_runs();
  SolidArrays arrays();

  VoxelGrid grid_;
  SolidMedium medium_;  // its moduli are times the filling
  float dt_;
  // Each shear, and each edge, is between the two axes other than its own.
  std::array<VoxelValues, 3> u_, v_, normal_, shear_, edge_mu_, edge_viscosity_, buoyancy_;
  // The runs cover all that can move. Those of one slab touch only the slabs before and after it.
  std::vector<std::vector<VoxelRun>> slabs_;
};

}  // namespace sdpinn
