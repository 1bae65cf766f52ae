// The equation's summands as weights on a jet's channels.
#pragma once

#include <span>
#include <vector>

#include "recover/pinn/jet_kernels.hpp"
#include "recover/scaled/problem.hpp"

namespace sdpinn {

// Where a summand's derivative is found. Second derivatives share the D channel, so their coefficient goes in
// as a curvature weight; the others' multiplies a channel of the output.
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
  // Passes the gradient by those weights on to the maps.
  void add_map_gradients(const float* weight_gradients, std::span<const int> locations,
                         Matrices& gradients) const;
};

// For a network of (x, [y,] t) if `with_time`, else for one of (x, [y]), which leaves the time orders aside.
JetOperator make_jet_operator(const Problem& problem, Activation activation, bool with_time);

}  // namespace sdpinn
