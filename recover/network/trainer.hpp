// Trains a field network and the low-rank maps together, on the paper's four losses.
#pragma once

#include <memory>

#include "recover/network/field_model.hpp"
#include "recover/run/checkpoint_file.hpp"

namespace sdpinn {

struct TrainedNetwork {
  std::unique_ptr<FieldModel> model;
  Matrices layers, maps;
  LossHistory history;

  Matrix field(const Sampling& sampling) const { return model->field(layers, sampling); }
};

// `options` must be resolved, and `problem` must outlive the result. Training goes on from `checkpoint` if
// that file exists, and saves to it every few seconds, when stopped and at the end. With `first_maps`, the
// maps start from those and move slowly.
TrainedNetwork train(const Problem& problem, const RecoverOptions& options,
                     const ProgressCallback& progress = {}, const CheckpointFile& checkpoint = {},
                     const Matrices& first_maps = {});

}  // namespace sdpinn
