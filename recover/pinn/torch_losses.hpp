// The networks' losses (11) and (12) from plain LibTorch operations and autograd, on any device. They serve
// --device cuda, and tests compare the tuned path with them. `device` is LibTorch's own name for one.
#pragma once

#include <string>

#include "recover/pinn/paper_batch.hpp"
#include "recover/pinn/reference.hpp"
#include "recover/pinn/separable_layout.hpp"

namespace sdpinn {

// All that the plug-in exports, as `sdpinn_torch_losses`.
struct TorchLosses {
  int (*gpu_count)();

  FieldLosses (*paper)(const std::string& device, const JetOperator& op, const Vector& stretch,
                       const PaperBatch& batch, const Matrices& layers, const Matrices& maps,
                       float data_weight, float equation_weight, FieldGradients& gradients);

  FieldLosses (*separable)(const std::string& device, const Problem& problem, const SeparableLayout& layout,
                           const Matrices& layers, const Matrices& maps, float equation_weight,
                           FieldGradients& gradients);

  std::unique_ptr<reference::Trainer> (*reference)(const reference::Task& task,
                                                   const reference::State& state);
};

}  // namespace sdpinn
