// The separable network: u = sum over modes of f(x, y) g(t), where f and g are two networks with sine
// activations. Their layers share one list, those of f first.
#pragma once

#include "recover/pinn/field_model.hpp"
#include "recover/pinn/jet_operator.hpp"
#include "recover/pinn/jet_pass.hpp"

namespace sdpinn {

struct SeparableLayout {
  static constexpr int time_layers = 3;
  static constexpr int time_channels = 3;  // g, g_t and g_tt

  SeparableLayout(const Problem& problem, bool scaling);

  template <class Range>
  static auto space_part(Range& layers) {
    return std::span(layers).first(layers.size() - time_layers);
  }
  template <class Range>
  static auto time_part(Range& layers) {
    return std::span(layers).last(time_layers);
  }

  Matrix time_inputs(const std::vector<double>& frames) const;

  JetOperator space_operator;
  InputAxis time_axis;
  Matrix space_points, time_points;
  Vector space_stretches, time_stretches;
  Matrix time_weights;  // curvature weights under which the time network's D channel is g_tt
};

// The hidden layers are random, with the data's frequencies. The last layers are fitted to the data's SVD.
Matrices initial_separable_layers(const Problem& problem, const SeparableLayout& layout,
                                  const RecoverOptions& options);

}  // namespace sdpinn
