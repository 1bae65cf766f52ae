// Transposes values from the file's order of axes to the dataset's.
#pragma once

#include "common/files/geometry/sample_positions.hpp"

namespace sdpinn {

// Gives `take` each field [nx, ny, nz, nt] among the stored values, in the order of recordings, then
// frequencies, then components.
void for_each_field(const NamedAxes& stored, std::vector<double> values,
                    const std::function<void(Field)>& take);

// Transposes an array that spans those of the field's axes that are in `letters` to the order of `letters`.
// Its axes are taken to be in the field's order, unless the file names them. Returns nothing if it does not
// fit.
std::optional<std::vector<double>> arranged_like(const Variable& array, const View& field,
                                                 const NamedAxes& stored, std::string_view letters);

// The shape that a map should have in the file.
Shape stored_map_shape(const NamedAxes& stored);

}  // namespace sdpinn
