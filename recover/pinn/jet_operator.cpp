#include "recover/pinn/jet_operator.hpp"

#include <algorithm>

namespace sdpinn {

JetOperator make_jet_operator(const Problem& problem, Activation activation, bool with_time) {
  const int space_inputs = problem.grid.is_line() ? 1 : 2;
  JetOperator result{{activation, space_inputs + (with_time ? 1 : 0)}, {}};
  for (const Summand& summand : problem.summands) {
    std::vector<int> axes(summand.x, 0);
    axes.insert(axes.end(), summand.y, 1);
    if (with_time) axes.insert(axes.end(), summand.t, space_inputs);
    if (axes.size() == 2) {
      result.summands.push_back({summand, true, curvature_index(axes[0], axes[1])});
      result.shape.has_mixed |= axes[0] != axes[1];
    } else {
      result.summands.push_back({summand, false, axes.empty() ? 0 : 1 + axes[0]});
    }
  }
  return result;
}

void JetOperator::fill_weights(const Matrices& maps, std::span<const int> locations, float* weights) const {
  std::fill_n(weights, locations.size() * curvature_weights, 0.0F);
  for (const auto& [summand, is_curvature, index] : summands) {
    if (!is_curvature) continue;
    for (std::size_t i = 0; i < locations.size(); ++i) {
      weights[i * curvature_weights + index] += summand.weight(maps, locations[i]);
    }
  }
}

void JetOperator::add_map_gradients(const float* weight_gradients, std::span<const int> locations,
                                    Matrices& gradients) const {
  for (const auto& [summand, is_curvature, index] : summands) {
    if (!is_curvature || summand.coefficient == Summand::left_side) continue;
    for (std::size_t i = 0; i < locations.size(); ++i) {
      gradients[summand.coefficient](locations[i]) +=
          summand.factor * weight_gradients[i * curvature_weights + index];
    }
  }
}

}  // namespace sdpinn
