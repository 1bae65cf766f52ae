// The networks' losses from plain LibTorch operations and autograd, on any device. They serve --device cuda,
// and are the oracle for the tuned path. `device` is "cuda" or "torch-cpu".
#pragma once

#include <string>

#include "recover/network/paper_batch.hpp"
#include "recover/network/separable_layout.hpp"

namespace sdpinn {

// All that the plug-in exports, as `sdpinn_torch_losses`.
struct TorchLosses {
  bool (*has_cuda)();

  FieldLosses (*paper)(const std::string& device, const JetOperator& op, const Vector& stretch,
                       const PaperBatch& batch, const Matrices& layers, const Matrices& maps,
                       float equation_weight, FieldGradients& gradients);

  FieldLosses (*separable)(const std::string& device, const Problem& problem, const SeparableLayout& layout,
                           const Matrices& layers, const Matrices& maps, float equation_weight,
                           FieldGradients& gradients);

  // The paper's losses as a PyTorch user would write them, by differentiating the network twice. It is the
  // check on the two others, and the yardstick of their speed.
  FieldLosses (*nested_autograd)(const Problem& problem, const Vector& stretch, const PaperBatch& batch,
                                 const Matrices& layers, const Matrices& maps, float equation_weight,
                                 FieldGradients& gradients);
};

}  // namespace sdpinn
