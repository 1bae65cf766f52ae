#include "simulate/solvers/solid_kernels.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "simulate/solvers/solid_kernels.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace sdpinn::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Floats = hn::CappedTag<float, voxel_block>;
using Vector = hn::Vec<Floats>;

HWY_INLINE Vector at(const float* values, std::ptrdiff_t i) { return hn::LoadU(Floats(), values + i); }

// The slope along an axis, from the place before i to i.
HWY_INLINE Vector slope(const SolidArrays& a, const float* values, int axis, std::ptrdiff_t i) {
  return hn::Set(Floats(), a.over_side[axis]) * (at(values, i) - at(values, i - a.stride[axis]));
}

// Each loop touches few arrays, since the cache's ways and the prefetcher can serve only a few at once.
template <bool IsViscous>
void find_normal_stresses(const SolidArrays a, VoxelRun run) {
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(Floats()));
  for (std::ptrdiff_t i = run.begin; i < run.end; i += lanes) {
    const Vector swelling = slope(a, a.u[0], 0, i) + slope(a, a.u[1], 1, i) + slope(a, a.u[2], 2, i);
    const Vector pressure = at(a.lambda, i) * swelling;
    for (int axis = 0; axis < 3; ++axis) {
      Vector half = at(a.mu, i) * slope(a, a.u[axis], axis, i);
      if constexpr (IsViscous) half = hn::MulAdd(at(a.viscosity, i), slope(a, a.v[axis], axis, i), half);
      hn::StoreU(pressure + half + half, Floats(), a.normal[axis] + i);
    }
  }
}

template <bool IsViscous, int Axis>
void find_shear_stress(const SolidArrays a, VoxelRun run) {
  constexpr int first = (Axis + 1) % 3, second = (Axis + 2) % 3;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(Floats()));
  for (std::ptrdiff_t i = run.begin; i < run.end; i += lanes) {
    const std::ptrdiff_t past_first = i + a.stride[first], past_second = i + a.stride[second];
    Vector stress = at(a.edge_mu[Axis], i) *
                    (slope(a, a.u[first], second, past_second) + slope(a, a.u[second], first, past_first));
    if constexpr (IsViscous) {
      const Vector rate =
          slope(a, a.v[first], second, past_second) + slope(a, a.v[second], first, past_first);
      stress = hn::MulAdd(at(a.edge_viscosity[Axis], i), rate, stress);
    }
    hn::StoreU(stress, Floats(), a.shear[Axis] + i);
  }
}

template <bool IsViscous>
void find_all_stresses(const SolidArrays& a, VoxelRun run) {
  find_normal_stresses<IsViscous>(a, run);
  find_shear_stress<IsViscous, 0>(a, run);
  find_shear_stress<IsViscous, 1>(a, run);
  find_shear_stress<IsViscous, 2>(a, run);
}

template <int Axis>
void accelerate_along(const SolidArrays a, VoxelRun run) {
  constexpr int first = (Axis + 1) % 3, second = (Axis + 2) % 3;
  const auto lanes = static_cast<std::ptrdiff_t>(hn::Lanes(Floats()));
  const Vector dt = hn::Set(Floats(), a.dt), one = hn::Set(Floats(), 1.0F);
  for (std::ptrdiff_t i = run.begin; i < run.end; i += lanes) {
    const Vector force = slope(a, a.normal[Axis], Axis, i + a.stride[Axis]) +
                         slope(a, a.shear[second], first, i) + slope(a, a.shear[first], second, i);
    // In the sponge layer, each time derivative d/dt becomes d/dt + the layer's damping.
    const Vector kept = a.damping != nullptr ? one - dt * at(a.damping, i) : one;
    const Vector v = hn::MulAdd(dt * at(a.buoyancy[Axis], i), force, kept * at(a.v[Axis], i));
    hn::StoreU(v, Floats(), a.v[Axis] + i);
    hn::StoreU(hn::MulAdd(dt, v, kept * at(a.u[Axis], i)), Floats(), a.u[Axis] + i);
  }
}

void stress_run(const SolidArrays& a, VoxelRun run) {
  a.viscosity != nullptr ? find_all_stresses<true>(a, run) : find_all_stresses<false>(a, run);
}

void accelerate_run(const SolidArrays& a, VoxelRun run) {
  accelerate_along<0>(a, run);
  accelerate_along<1>(a, run);
  accelerate_along<2>(a, run);
}

}  // namespace sdpinn::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sdpinn {

HWY_EXPORT(stress_run);
HWY_EXPORT(accelerate_run);

void find_stresses(const SolidArrays& arrays, VoxelRun run) { HWY_DYNAMIC_DISPATCH(stress_run)(arrays, run); }

void accelerate(const SolidArrays& arrays, VoxelRun run) {
  HWY_DYNAMIC_DISPATCH(accelerate_run)(arrays, run);
}

}  // namespace sdpinn
#endif
