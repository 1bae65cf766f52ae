// One leapfrog step of u_tt + alpha u_t = c2 laplacian(u), shared by the simulator and the refinement:
//   next = now + carry * (now - before) + gain * L(now),
// with a = alpha dt / 2, carry = (1 - a) / (1 + a) and gain = c2 dt^2 / (1 + a).
#pragma once

#include <array>
#include <cstddef>

namespace sdpinn {

constexpr int max_stencil_radius = 4;

// A centred Laplacian of order 2 * radius on a row-major grid.
struct Stencil {
  int radius = 1;
  std::ptrdiff_t row_stride = 0;  // 0 on a line, which lies along the contiguous axis
  double centre = 0;
  std::array<double, max_stencil_radius> across_rows{}, along_row{};  // weights at distance 1, 2, ...

  // The largest eigenvalue of -L. Leapfrog is stable while c2 * dt^2 * spectral_radius() < 4.
  double spectral_radius() const;
};

// Rows are dx apart, and the nodes of a row dy.
Stencil plane_stencil(int order, double dx, double dy, std::ptrdiff_t row_stride);
Stencil line_stencil(int order, double dx);

template <class T>
struct StepArrays {
  const T* before;
  const T* now;
  T* next;  // may be `before`
  const T* carry;
  const T* gain;
  const T* centre = nullptr;  // per node, in place of the stencil's
};

// Steps the nodes [begin, end) on the calling thread. `now` must be readable as far as the stencil reaches.
void leapfrog_step(const Stencil& stencil, const StepArrays<float>& arrays, std::ptrdiff_t begin,
                   std::ptrdiff_t end);
void leapfrog_step(const Stencil& stencil, const StepArrays<double>& arrays, std::ptrdiff_t begin,
                   std::ptrdiff_t end);

}  // namespace sdpinn
