// Trains a field network and the maps together, by minimising the paper's loss (10):
//   data (11) + w_f equation (12) + w_g given values (15) + w_si signs (16).
#pragma once

#include <functional>
#include <optional>

#include "recover/pinn/field_model.hpp"

namespace sdpinn {

struct TrainedNetwork {
  Matrices maps;
  LossHistory history;
  std::function<Matrix(const Sampling&)> field;  // [nodes, times]
  // In the form of saved_network.hpp. It is empty if a user has changed the reference's network, so that the
  // stored layers would no longer give the field.
  std::optional<Network> network;
};

// A checkpoint: all that a later step depends on. It points into the trainer.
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

// `options` must come from resolve_training(), and `problem` must outlive the result. Training resumes from
// what is stored, and is saved every few seconds, when stopped and at the end.
TrainedNetwork train(const Problem& problem, const RecoverOptions& options,
                     const ProgressCallback& progress = {}, const TrainingStore& store = {},
                     const std::optional<Network>& start = {});

}  // namespace sdpinn
