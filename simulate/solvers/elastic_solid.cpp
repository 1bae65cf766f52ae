#include "simulate/solvers/elastic_solid.hpp"

#include <hwy/aligned_allocator.h>

#include <algorithm>
#include <cmath>
#include <new>

#include "simulate/solvers/integrator.hpp"

namespace sdpinn {
namespace {

constexpr std::ptrdiff_t longest_run = 4096;  // in voxels; all of a run's values stay in the cache
// A shorter gap of empty voxels costs less to step through than to skip.
constexpr std::ptrdiff_t shortest_gap = 3 * voxel_block;
constexpr std::ptrdiff_t thinnest_slab = 4096;     // in voxels
constexpr std::size_t fewest_for_threads = 20000;  // of voxels
constexpr int steps_together = 6;  // time steps in one sweep of coast(), which reuses slabs in the cache
constexpr int slabs_behind = 3;    // how far each of those steps trails the one before

const float* data_or_null(const VoxelValues& values) { return values.empty() ? nullptr : values.data(); }

// Shares the runs among the threads, without a barrier at the end.
template <class Half>
void share_runs(const std::vector<VoxelRun>& runs, const SolidArrays& arrays, Half half) {
#pragma omp for schedule(static) nowait
  for (std::size_t i = 0; i < runs.size(); ++i) half(arrays, runs[i]);  // NOLINT(modernize-loop-convert)
}

}  // namespace

float* VoxelAllocator::allocate(std::size_t count) {
  void* values = hwy::AllocateAlignedBytes(count * sizeof(float), nullptr, nullptr);
  if (values == nullptr) throw std::bad_alloc();
  return static_cast<float*>(values);
}

void VoxelAllocator::deallocate(float* values, std::size_t /*count*/) {
  hwy::FreeAlignedBytes(values, nullptr, nullptr);
}

std::ptrdiff_t VoxelGrid::stride(int axis) const {
  constexpr int aligned = 8;
  const std::ptrdiff_t row = count[1] == 1 ? 1 : (count[1] + 1 + aligned) / aligned * aligned;
  return axis == 1 ? (count[1] == 1 ? 0 : 1) : axis == 2 ? row : row * (count[2] + 2);
}

std::size_t VoxelGrid::size() const {
  return static_cast<std::size_t>(count[0] + 5) * stride(0) + 2 * voxel_block;
}

double longest_step(const VoxelGrid& grid, const SolidMedium& medium) {
  double squares = 0, modulus = 0;
  for (int axis = 0; axis < 3; ++axis) squares += grid.count[axis] > 1 ? 4 / std::pow(grid.side[axis], 2) : 0;
  for (std::size_t i = 0; i < medium.mu.size(); ++i)
    modulus = std::max(modulus, std::max(medium.lambda[i], 0.0F) + 2.0 * medium.mu[i]);
  // Leapfrog is stable while stiffness dt^2 + 2 friction dt < 4.
  const double stiffness = squares * modulus,
               friction = medium.viscosity.empty() ? 0 : 2 * squares * std::ranges::max(medium.viscosity);
  return 0.95 * 4 / (std::sqrt(friction * friction + 4 * stiffness) + friction);
}

ElasticSolid::ElasticSolid(const VoxelGrid& grid, SolidMedium medium, double dt)
    : grid_(grid), medium_(std::move(medium)), dt_(static_cast<float>(dt)) {
  for (auto* values : {&u_, &v_, &normal_, &shear_, &edge_mu_, &buoyancy_})
    values->fill(VoxelValues(grid.size()));
  edge_viscosity_.fill(VoxelValues(medium_.viscosity.size()));
  for (VoxelValues* modulus : {&medium_.lambda, &medium_.mu, &medium_.viscosity}) {
    for (std::size_t i = 0; i < modulus->size(); ++i) (*modulus)[i] *= medium_.filling[i];
  }
  find_edges_and_faces();
  find_runs();
}

void ElasticSolid::find_edges_and_faces() {
  const VoxelValues &filling = medium_.filling, &mu = medium_.mu, &viscosity = medium_.viscosity;
  for (int axis = 0; axis < 3; ++axis) {
    const std::ptrdiff_t a = grid_.stride((axis + 1) % 3), b = grid_.stride((axis + 2) % 3);
    for (std::ptrdiff_t i = grid_.index(-1, -1, -1); i < grid_.index(grid_.count[0], -1, -1); ++i) {
      const float mass = (filling[i] + filling[i + grid_.stride(axis)]) / 2;
      buoyancy_[axis][i] = mass > 0 ? 1 / mass : 0;
      // An edge takes the harmonic mean of its four voxels' moduli, so an edge on the surface bears no shear.
      const std::array round{i, i + a, i + b, i + a + b};
      if (std::ranges::any_of(round, [&](std::ptrdiff_t k) { return mu[k] <= 0; })) continue;
      double compliance = 0, lag = 0, most_viscous = 0;
      for (const std::ptrdiff_t k : round) {
        compliance += 0.25 / mu[k];
        if (viscosity.empty()) continue;
        lag += 0.25 * viscosity[k] / mu[k] / mu[k];
        most_viscous = std::max<double>(most_viscous, viscosity[k]);
      }
      edge_mu_[axis][i] = static_cast<float>(1 / compliance);
      // This is the harmonic mean of the complex moduli to first order in frequency, capped for stability.
      if (!viscosity.empty())
        edge_viscosity_[axis][i] =
            static_cast<float>(std::min(lag / (compliance * compliance), most_viscous));
    }
  }
}

void ElasticSolid::find_runs() {
  const std::ptrdiff_t thickness =
      std::max(grid_.stride(0) + voxel_block, thinnest_slab) / voxel_block * voxel_block;
  slabs_.resize(grid_.size() / thickness + 1);
  for (std::ptrdiff_t i = 0; i < std::ssize(medium_.filling); ++i) {
    if (std::ranges::all_of(buoyancy_, [&](const VoxelValues& faces) { return faces[i] == 0; })) continue;
    std::vector<VoxelRun>& runs = slabs_[i / thickness];
    const std::ptrdiff_t block = i / voxel_block * voxel_block;
    if (runs.empty() || block >= runs.back().end + shortest_gap || block >= runs.back().begin + longest_run)
      runs.push_back({block, block});
    runs.back().end = block + voxel_block;
  }
}

void ElasticSolid::push(int axis, std::ptrdiff_t index, double force) {
  v_[axis][index] += static_cast<float>(dt_ * force) * buoyancy_[axis][index];
}

SolidArrays ElasticSolid::arrays() {
  SolidArrays arrays{.dt = dt_,
                     .lambda = medium_.lambda.data(),
                     .mu = medium_.mu.data(),
                     .viscosity = data_or_null(medium_.viscosity),
                     .damping = data_or_null(medium_.damping)};
  for (int axis = 0; axis < 3; ++axis) {
    arrays.stride[axis] = grid_.stride(axis);
    arrays.over_side[axis] = static_cast<float>(1 / grid_.side[axis]);
    arrays.edge_mu[axis] = edge_mu_[axis].data();
    arrays.edge_viscosity[axis] = data_or_null(edge_viscosity_[axis]);
    arrays.buoyancy[axis] = buoyancy_[axis].data();
    arrays.u[axis] = u_[axis].data();
    arrays.v[axis] = v_[axis].data();
    arrays.normal[axis] = normal_[axis].data();
    arrays.shear[axis] = shear_[axis].data();
  }
  return arrays;
}

void ElasticSolid::step() {
  const SolidArrays all = arrays();
#pragma omp parallel if (grid_.size() > fewest_for_threads)
  {
    [[maybe_unused]] const FlushSubnormals flush;
    for (const auto half : {find_stresses, accelerate}) {
#pragma omp for schedule(static)
      for (std::size_t slab = 0; slab < slabs_.size(); ++slab) {  // NOLINT(modernize-loop-convert)
        for (const VoxelRun& run : slabs_[slab]) half(all, run);
      }
    }
  }
}

void ElasticSolid::coast(std::int64_t steps) {
  const SolidArrays all = arrays();
  const auto slabs = static_cast<int>(slabs_.size());
#pragma omp parallel if (grid_.size() > fewest_for_threads)
  {
    [[maybe_unused]] const FlushSubnormals flush;
    for (std::int64_t left = steps; left > 0; left -= steps_together) {
      const auto together = static_cast<int>(std::min<std::int64_t>(left, steps_together));
      for (int front = 0; front <= slabs + slabs_behind * (together - 1); ++front) {
        // The motion follows one slab behind the stresses.
        for (const int lag : {0, 1}) {
          for (int step = 0; step < together; ++step) {
            const int slab = front - slabs_behind * step - lag;
            if (slab >= 0 && slab < slabs)
              share_runs(slabs_[slab], all, lag == 0 ? find_stresses : accelerate);
          }
#pragma omp barrier
        }
      }
    }
  }
}

}  // namespace sdpinn
