// The adapter between the trainer and the reference (reference.hpp), which takes only plain types.
#pragma once

#include "recover/pinn/paper_batch.hpp"
#include "recover/pinn/reference.hpp"

namespace sdpinn {

class ReferenceSteps {
 public:
  // `parameters` are the layers and then the factors, and `moments` are Adam's mean and square of each in
  // turn. The matrices and the problem must outlive this object.
  ReferenceSteps(const Problem& problem, const RecoverOptions& options, int step, int layers,
                 const std::vector<Matrix*>& parameters, const std::vector<Matrix*>& moments);

  reference::Losses take_step(const reference::Losses& weights, double network_rate, double factor_rate);
  // Copies the reference's present parameters and moments into those matrices.
  void fetch() { trainer_->copy_to(state_); }
  // [nodes, times]
  Matrix field(const Sampling& sampling) const;

 private:
  PaperBatches batches_;
  reference::State state_;
  std::unique_ptr<reference::Trainer> trainer_;
};

}  // namespace sdpinn
