// The two halves of ElasticSolid's time step, on a run of consecutive voxels: stresses, and then motion.
#pragma once

#include <array>
#include <cstddef>

namespace sdpinn {

// A run's length is a multiple of this, and no SIMD vector has more lanes.
constexpr std::ptrdiff_t voxel_block = 16;

struct VoxelRun {
  std::ptrdiff_t begin = 0, end = 0;
};

// Pointers to the arrays of an ElasticSolid. The viscosities and the damping are null where there are none.
struct SolidArrays {
  std::array<std::ptrdiff_t, 3> stride{};
  std::array<float, 3> over_side{};
  float dt = 0;
  const float *lambda{}, *mu{}, *viscosity{}, *damping{};
  std::array<const float*, 3> edge_mu{}, edge_viscosity{}, buoyancy{};
  std::array<float*, 3> u{}, v{}, normal{}, shear{};
};

// Neither function reads further outside the run than one stride along x.
void find_stresses(const SolidArrays& arrays, VoxelRun run);
void accelerate(const SolidArrays& arrays, VoxelRun run);

}  // namespace sdpinn
