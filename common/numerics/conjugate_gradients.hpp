// Preconditioned conjugate gradients (Hestenes and Stiefel, 1952), for Eigen's real or complex vectors and
// arrays.
#pragma once

#include <complex>
#include <functional>

namespace sdpinn {

struct StoppingRule {
  int iterations = 100;
  double tolerance = 1e-3;  // of the residual, as a share of the first
};

// The x with times(x) = right, from 0. Both functions are Hermitian and not negative.
template <class Array, class Times, class Precondition>
Array conjugate_gradients(Array right, const Times& times, const Precondition& precondition,
                          StoppingRule stopping) {
  const auto dot = [](const Array& a, const Array& b) { return std::real(a.matrix().dot(b.matrix())); };
  Array x = Array::Zero(right.size()), direction = precondition(right);
  auto size = dot(right, direction);
  const double enough = stopping.tolerance * stopping.tolerance * size;
  for (int iteration = 0; iteration < stopping.iterations && size > enough; ++iteration) {
    const Array image = times(direction);
    const auto curvature = dot(direction, image);
    if (!(curvature > 0)) break;
    x += size / curvature * direction;
    right -= size / curvature * image;
    const Array& descent = precondition(right);
    const auto before = size;
    size = dot(right, descent);
    direction = descent + size / before * direction;
  }
  return x;
}

template <class Array, class Times>
Array conjugate_gradients(Array right, const Times& times, StoppingRule stopping) {
  return conjugate_gradients(std::move(right), times, std::identity(), stopping);
}

}  // namespace sdpinn
