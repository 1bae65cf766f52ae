// Between a run's parameters and the Network of a result. Here its inputs' offsets and scales are of the
// indices of the nodes and of the frames.
#pragma once

#include "recover/pinn/map_model.hpp"

namespace sdpinn {

// Without its earlier maps.
Network network_of(const Problem& problem, const RecoverOptions& options, const Matrices& layers,
                   const Matrices& map_parameters);

// Gives the parameters the start's field and maps, in this problem's units. Throws InputError unless their
// shapes agree.
void start_from(const Network& start, const Problem& problem, const RecoverOptions& options,
                const MapModel& map_model, Matrices& layers, Matrices& map_parameters);

}  // namespace sdpinn
