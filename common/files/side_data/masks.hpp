// The object's mask and the regions' labels: an array beside the field, an array in a file of its own, or an
// image.
#pragma once

#include "common/files/side_data/coefficients.hpp"

namespace sdpinn {

// 1 on the object and 0 off it. Without `source` it is the mask that a stored dataset has, or empty.
Map read_mask(const std::string& source, const Contents& contents, const Variable& field,
              const MapReader& reader, const Grid& grid, std::vector<std::string>& warnings);

// The regions' labels, with `source` as for the mask. A picture's colours are numbered from 1; black is 0.
Map read_regions(const std::string& source, const Contents& contents, const Variable& field,
                 const MapReader& reader, const Grid& grid, std::vector<std::string>& warnings);

}  // namespace sdpinn
