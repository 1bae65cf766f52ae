#include "recover/wavenumber_analysis/common_motion.hpp"

#include <numbers>

namespace sdpinn::analysis {

CommonMotion::CommonMotion(const Box& box, const Values& window, float wavenumber)
    : weights_(window.square()) {
  constexpr float waves_per_degree = 2;  // wavelengths along an axis that each degree needs
  const auto degree_along = [&](int axis) {
    return box.side(axis) * wavenumber / (2 * std::numbers::pi_v<float>) / waves_per_degree;
  };
  const auto coordinate = [&](int axis) {
    return Values(indices_along(box, axis) / static_cast<float>(box.shape[axis]) - 0.5F);
  };
  add(Values::Ones(box.nodes()));
  for (int axis = 0; axis < box.axes; ++axis) {
    if (degree_along(axis) >= 1) add(coordinate(axis));
    for (int other = 0; other <= axis; ++other) {
      if (std::min(degree_along(axis), degree_along(other)) >= 2) add(coordinate(axis) * coordinate(other));
    }
  }
}

void CommonMotion::add(Values polynomial) {
  const float before = (weights_ * polynomial.square()).sum();
  for (const Values& known : basis_) polynomial -= (weights_ * known * polynomial).sum() * known;
  const float left = (weights_ * polynomial.square()).sum();
  if (left > 1e-6F * before) basis_.emplace_back(polynomial / std::sqrt(left));
}

Amplitudes CommonMotion::in(const Amplitudes& values) const {
  const Amplitudes weighted = values * weights_;
  Amplitudes sum = Amplitudes::Zero(values.size());
  for (const Values& known : basis_) sum += (weighted * known).sum() * known;
  return sum;
}

}  // namespace sdpinn::analysis
