// Carries a file's position in a scanner's frame, or on the Earth, over to the nodes that were read from it.
#pragma once

#include "common/files/geometry/sample_positions.hpp"

namespace sdpinn {

// The affine map from the nodes' coordinates to the scanner's frame. Each voxel keeps its place in that
// frame, however an index, --axes or a flag for a spacing has changed its coordinates.
std::optional<Orientation> orientation_of(const Contents& contents, const View& field, const Layout& layout);

// The georeference, from longitudes and latitudes, a CF grid mapping, or a seismic survey's headers. For a
// list of points it applies to their horizontal coordinates.
std::optional<Georeference> georeference_of(const Clues& clues, const Layout& layout);

// Throws InputError if both files have an orientation, and the array's voxels are not the field's.
void require_same_voxels(const Contents& contents, const Variable& array, const Contents& of_field,
                         const Variable& field);

}  // namespace sdpinn
