// The options of a training run with nothing left open.
#pragma once

#include <vector>

#include "recover/pinn/jet_kernels.hpp"
#include "recover/pinn/report.hpp"
#include "recover/scaled/problem.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// Of the network before a refinement, which needs only a start.
constexpr int starting_steps = 300;

// A few given values pull on their own rows and columns alone, and the maps take longer to follow.
bool has_few_given(const Problem& problem);

enum class MapForm { low_rank, full, network };

Activation activation_of(const RecoverOptions& options);
MapForm map_form_of(const RecoverOptions& options);
// The reference has only Adam.
std::string optimiser_of(const TrainingOptions& options);

// Fills every empty optional of the network, the training and the loss for this method and problem. On one of
// LibTorch's devices, it turns to the reference where that takes the same steps.
RecoverOptions resolve_training(RecoverOptions options, const Problem& problem);

// For each coefficient: the option, else the equation's, else 0 for "the method chooses".
std::vector<int> requested_ranks(const RecoverOptions& options, const Problem& problem);

// The same with the network's own choice filled in, and none above what the grid allows.
std::vector<int> network_ranks(const RecoverOptions& options, const Problem& problem);

NetworkReport report_of(const RecoverOptions& resolved, const Problem& problem);

}  // namespace sdpinn
