// The networks' losses from plain LibTorch operations and autograd, on any device. They serve --device cuda,
// and are the oracle for the tuned path. `device` is "cuda" or "torch-cpu".
#pragma once

#include <string>

#include "recover/network/paper_batch.hpp"
#include "recover/network/separable_layout.hpp"

namespace sdpinn {

// Throws InputError if this LibTorch, or this machine, does not have the device.
void check_device(const std::string& device);

FieldLosses torch_paper_losses(const std::string& device, const JetOperator& op, const Vector& stretch,
                               const PaperBatch& batch, const Matrices& layers, const Matrices& maps,
                               float equation_weight, FieldGradients& gradients);

FieldLosses torch_separable_losses(const std::string& device, const Problem& problem,
                                   const SeparableLayout& layout, const Matrices& layers,
                                   const Matrices& maps, float equation_weight, FieldGradients& gradients);

// The paper's losses as a PyTorch user would write them, by differentiating the network twice. It is the
// check on the two others, and the yardstick of their speed.
FieldLosses nested_autograd_losses(const Problem& problem, const Vector& stretch, const PaperBatch& batch,
                                   const Matrices& layers, const Matrices& maps, float equation_weight,
                                   FieldGradients& gradients);

}  // namespace sdpinn
