// Where the voxels of a file lie in a scanner's frame.
#pragma once

#include "common/files/geometry/sample_positions.hpp"

namespace sdpinn {

// The file's orientation, for the nodes as they were read: each voxel keeps its place, whatever an index, the
// letters of the axes or a flag for a spacing have made of the coordinates.
std::optional<Orientation> orientation_of(const Contents& contents, const View& field, const Layout& layout);

// From longitudes and latitudes, from a CF grid mapping, or from a survey's headers. For a list of points it
// is that of their places in plan.
std::optional<Georeference> georeference_of(const Clues& clues, const Layout& layout);

// Throws InputError if both files have an orientation, and the array's voxels are not the field's.
void require_same_voxels(const Contents& contents, const Variable& array, const Contents& of_field,
                         const Variable& field);

}  // namespace sdpinn
