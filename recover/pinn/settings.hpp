// The defaults of a training run, which depend on the method and on the problem.
#pragma once

#include <vector>

#include "recover/pinn/jet_kernels.hpp"
#include "recover/pinn/report.hpp"
#include "recover/scaled/problem.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// The training steps of a network that only gives the waveform fit its start.
constexpr int starting_steps = 300;

// Whether some map has given values, but few. Each then moves only its own row and column of the factors, and
// the maps take longer to converge.
bool has_few_given(const Problem& problem);

enum class MapForm { low_rank, full, network };

Activation activation_of(const RecoverOptions& options);
MapForm map_form_of(const RecoverOptions& options);
// The reference has only Adam.
std::string optimiser_of(const TrainingOptions& options);

// Fills every empty optional of the network, the training and the loss for this method and problem. On one of
// LibTorch's devices, it selects the reference if that would take the same steps as the tuned path.
RecoverOptions resolve_training(RecoverOptions options, const Problem& problem);

// For each coefficient: the option, else the equation's, else 0 for "the method chooses".
std::vector<int> requested_ranks(const RecoverOptions& options, const Problem& problem);

// The same, with the network's default in place of 0, and no rank above what the grid allows.
std::vector<int> network_ranks(const RecoverOptions& options, const Problem& problem);

NetworkReport report_of(const RecoverOptions& resolved, const Problem& problem);

}  // namespace sdpinn
