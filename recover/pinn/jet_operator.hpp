// The residual of the equation (6), as weights on a jet's channels (see jet_kernels.hpp).
#pragma once

#include <span>
#include <vector>

#include "recover/pinn/jet_kernels.hpp"
#include "recover/scaled/problem.hpp"

namespace sdpinn {

// Where in the jet a summand's derivative is found. Second derivatives share the D channel, so their
// coefficients enter as curvature weights. Any other coefficient multiplies a channel of the output.
struct JetSummand {
  Summand summand;
  bool is_curvature = false;
  int index = 0;  // of the curvature weight, or of the channel
};

struct JetOperator {
  JetShape shape;
  std::vector<JetSummand> summands;

  // [locations.size(), curvature_weights]
  void fill_weights(const Matrices& maps, std::span<const int> locations, float* weights) const;
  // The chain rule from the gradient by the curvature weights to the gradient by the maps.
  void add_map_gradients(const float* weight_gradients, std::span<const int> locations,
                         Matrices& gradients) const;
};

// For a network of (x, [y,] t) if `with_time`. Otherwise it is for a network of (x, [y]), and the caller
// takes the derivatives in time.
JetOperator make_jet_operator(const Problem& problem, Activation activation, bool with_time);

}  // namespace sdpinn
