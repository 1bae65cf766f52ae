// Trains a field network and the maps together, on the paper's four losses.
#pragma once

#include <functional>
#include <optional>

#include "recover/pinn/field_model.hpp"

namespace sdpinn {

struct TrainedNetwork {
  Matrices maps;
  LossHistory history;
  std::function<Matrix(const Sampling&)> field;  // [nodes, times]
  // As saved_network.hpp has it. Empty if the reference has been changed so that its layers no longer give
  // the field.
  std::optional<Network> network;
};

// All that a later step depends on. It points into the trainer.
struct TrainingState {
  int& step;
  std::vector<Matrix*> matrices;
  LossHistory& history;
  std::map<int, Matrices>& earlier_maps;  // by step
};

// Either may be empty. `load` leaves the state alone if nothing is stored.
struct TrainingStore {
  std::function<void(const TrainingState&)> load, save;
};

// `options` must be resolved, and `problem` must outlive the result. Training goes on from what is stored,
// and is saved every few seconds, when stopped and at the end.
TrainedNetwork train(const Problem& problem, const RecoverOptions& options,
                     const ProgressCallback& progress = {}, const TrainingStore& store = {},
                     const std::optional<Network>& start = {});

}  // namespace sdpinn
