#include "simulate/solvers/matched_layer.hpp"

#include <cmath>

#include "common/numerics/stepper.hpp"

// These loops are twice as fast with AVX2. That target has no fused multiply-add, so results are identical.
#if defined(__x86_64__) && !defined(__clang__)
#define ALSO_FOR_AVX2 [[gnu::flatten, gnu::target_clones("avx2", "default")]]
#else
#define ALSO_FOR_AVX2
#endif

namespace sdpinn {
namespace {

constexpr int overhang = 2;                  // q_x reaches this many nodes beyond the layer
constexpr double nominal_reflection = 1e-6;  // of the continuous layer at normal incidence

}  // namespace

std::vector<MatchedLayer> MatchedLayer::around(const Mesh& mesh, double speed, double dt) {
  std::vector<MatchedLayer> layers;
  for (const MeshAxis* axis : {&mesh.x, &mesh.y}) {
    if (axis->layer == 0) continue;
    for (const int end : {0, 1}) {
      if (axis->absorbs(end)) layers.push_back({mesh, *axis, end == 1, speed, dt});
    }
  }
  return layers;
}

MatchedLayer::MatchedLayer(const Mesh& mesh, const MeshAxis& axis, bool far_end, double speed, double dt)
    : stride_(axis.stride),
      mesh_row_stride_(mesh.x.stride),
      second_difference_(line_stencil(mesh.order, axis.spacing).along_row) {
  // The square of the first difference must not exceed the second difference at any wavenumber, or the layer
  // amplifies the shortest waves.
  first_difference_ = mesh.order >= 6 ? std::array{9.0 / 8, -1.0 / 24} : std::array{1.0, 0.0};
  for (double& weight : first_difference_) weight /= axis.spacing;

  const int thickness = axis.layer + overhang, start = far_end ? axis.nodes - thickness : 0;
  if (damps_across_rows()) {
    first_row_ = start, end_row_ = start + thickness, columns_ = mesh.row_length();
    mesh_first_ = mesh.first;
    own_stride_ = own_row_stride_ = columns_;
  } else {
    end_row_ = mesh.rows(), columns_ = thickness;
    mesh_first_ = mesh.first + start;
    own_row_stride_ = thickness + overhang;
  }
  own_first_ = overhang * own_stride_;
  q_.resize(own_index(end_row_) + own_first_);
  r_.resize(q_.size());

  const double peak = -1.5 * speed * std::log(nominal_reflection) / (axis.layer * axis.spacing);
  const auto decay = [&](double node) { return std::exp(-peak * std::pow(axis.depth(node), 2) * dt); };
  for (int k = 0; k < thickness; ++k) {
    q_decay_.push_back(decay(start + k + 0.5));
    r_decay_.push_back(decay(start + k));
  }
}

ALSO_FOR_AVX2 void MatchedLayer::remember(int row, const double* now) {
  const double* u = now + mesh_index(row);
  double* q = &q_[own_index(row)];
  const std::ptrdiff_t s = stride_;
  const double near = first_difference_[0], far = first_difference_[1];
  const auto update = [&](auto decay) {
#pragma omp simd
    for (int j = 0; j < columns_; ++j) {
      const double slope = near * (u[j + s] - u[j]) + far * (u[j + 2 * s] - u[j - s]);
      q[j] = decay(j) * (q[j] + slope) - slope;
    }
  };
  if (damps_across_rows()) {
    update([decay = q_decay_[row - first_row_]](int) { return decay; });
  } else {
    update([decay = q_decay_.data()](int j) { return decay[j]; });
  }
}

ALSO_FOR_AVX2 void MatchedLayer::correct(int row, const double* now, const double* gain, double* next) {
  const double* u = now + mesh_index(row);
  gain += mesh_index(row);
  next += mesh_index(row);
  const double* q = &q_[own_index(row)];
  double* r = &r_[own_index(row)];
  const std::ptrdiff_t s = stride_, o = own_stride_;
  const double near = first_difference_[0], far = first_difference_[1];
  const auto weights = second_difference_;
  const auto update = [&](auto decay) {
#pragma omp simd
    for (int j = 0; j < columns_; ++j) {
      const double q_x = near * (q[j] - q[j - o]) + far * (q[j + o] - q[j - 2 * o]);
      double curvature = q_x;
      for (int k = 1; k <= max_stencil_radius; ++k) {
        curvature += weights[k - 1] * (u[j - k * s] + u[j + k * s] - 2 * u[j]);
      }
      r[j] = decay(j) * (r[j] + curvature) - curvature;
      next[j] += gain[j] * (q_x + r[j]);
    }
  };
  if (damps_across_rows()) {
    update([decay = r_decay_[row - first_row_]](int) { return decay; });
  } else {
    update([decay = r_decay_.data()](int j) { return decay[j]; });
  }
}

}  // namespace sdpinn
