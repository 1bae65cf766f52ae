// The coefficients that come with a field: given and true maps in its file, and given values in a table.
#pragma once

#include <string_view>

#include "common/files/layout.hpp"

namespace sdpinn {

// The arrays in the group or struct "given" at the file's root.
Maps read_given(const Contents& contents, const Layout& layout);

// Those in "truth", or else in a MAT or NumPy file the maps c (which is squared), c2, alpha and kappa.
Maps read_truth(const Contents& contents, const Variable& field, const Layout& layout);

// Columns x and y (coordinates) or ix and iy (indices), and one for each coefficient. They override `given`.
void add_given_table(std::string_view bytes, const Layout& layout, Maps& given,
                     std::vector<std::string>& warnings);

}  // namespace sdpinn
