// An array that an option names beside the field: in the field's own file, or in a file of its own.
#pragma once

#include "common/files/arrays/view.hpp"

namespace sdpinn {

struct SideArray {
  Variable variable;
  bool is_image = false;  // as [y, x], or a stack of them
  bool shows_zero_as_white = false;
  std::vector<double> colours = {};  // of a picture in colour, each pixel's as 0xRRGGBB
};

// `source` is an array's name, as for --var, or a path. From a file with several arrays it takes the one
// named after the option, or else the one that `fits`.
SideArray side_array(const std::string& option, const std::string& source, const Contents& of_field,
                     const Variable& field, const std::function<bool(const Variable&)>& fits);

}  // namespace sdpinn
