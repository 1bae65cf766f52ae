// What every method needs to know of an observation's kind, and the checks on it.
#pragma once

#include <string>

#include "sdpinn/data.hpp"

namespace sdpinn {

constexpr int fewest_nodes_per_axis = 4, fewest_slices = 3, fewest_traces = 4;
constexpr int fewest_frames = 8;                    // a shorter record can only be the phases of one period
constexpr int fewest_phases = 4, most_phases = 32;  // the frames of a record that is taken for one period

// The recordings in time: `u`, unless it is empty, and `more_recordings`.
std::vector<const Field*> recordings_of(const Observation& observation);
std::vector<Field*> recordings_of(Observation& observation);

// The grid that the traces fill: the observation's own, or a line of its scattered sensors.
Grid trace_grid(const Observation& observation);

// The first recording alone, on that grid.
Observation first_recording(const Observation& observation);

// Passes each recording to `work` as first_recording() would give it. Changes that `work` makes to the number
// of frames, the band and the noise level apply to the whole observation.
void for_each_recording(Observation& observation, const std::function<void(Observation&)>& work);

// The sensors' positions, less the first node's.
std::vector<Position> from_first_node(const Observation& observation);

// The node nearest to a place that is measured from the first node.
std::size_t nearest_location(const Grid& grid, Position place);

// For each trace, whether any recording or frame has a value there.
std::vector<bool> measured_traces(const Observation& observation);

// The number of the first recording's traces that vary in time.
int varying_traces(const Observation& observation);

// Throws InputError unless the recordings and the phasors come in whole sets of components.
void check_components(const Observation& observation);

// Throws InputError if its arrays do not fit its grid, or too little is measured.
void check_observation(const Observation& observation);

// Throws InputError, which names `who`, for a volume, complex data, several recordings or sensors off the
// grid.
void require_one_gridded_record(const Observation& observation, const std::string& who);

// Bilinear interpolation, at a place counted in nodes. Beyond the rim it takes the rim's value.
double value_between(const Map& map, const Grid& grid, Position place);

// Gives the result its nodes' coordinates.
void place_nodes(const Observation& observation, Recovery& recovery);

// As a result stores it: "explained", "partly-explained", ...
std::string to_text(Status status);
std::string to_text(MapSource source);

// "5-point", on a line "3-point", or "order 4" and so on.
std::string stencil_name(int order, bool is_line);

}  // namespace sdpinn
