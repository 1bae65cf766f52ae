// Converts between a run's parameters and the Network that a result stores. Here the Network's input offsets
// and scales apply to the indices of the nodes and of the frames, and not yet to coordinates.
#pragma once

#include "recover/pinn/map_model.hpp"

namespace sdpinn {

// It leaves Network::earlier_maps empty.
Network network_of(const Problem& problem, const RecoverOptions& options, const Matrices& layers,
                   const Matrices& map_parameters);

// Sets the parameters so that they give the field and the maps of `start`, in this problem's units. Throws
// InputError unless the two networks have the same shapes.
void start_from(const Network& start, const Problem& problem, const RecoverOptions& options,
                const MapModel& map_model, Matrices& layers, Matrices& map_parameters);

}  // namespace sdpinn
