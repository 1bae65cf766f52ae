// A result as NIfTI, which has one map a file. The named file has the leading map, and each of the others has
// a companion beside it: for body.nii these are body_sigma.nii, body_speed.nii, body_support.nii and so on.
#pragma once

#include <filesystem>

#include "sdpinn/data.hpp"

namespace sdpinn {

bool has_nifti_name(const std::filesystem::path& path);

// The companions that a result of the built-in equations may need. Throws InputError if one would replace a
// file that is not a companion of an earlier export.
std::vector<std::filesystem::path> usual_companions(const std::filesystem::path& path);

// Returns the companions, and removes any others that an earlier export to this name has left. If one cannot
// be written, nothing is.
std::vector<std::filesystem::path> export_nifti(const std::filesystem::path& path, const Recovery& recovery);

}  // namespace sdpinn
