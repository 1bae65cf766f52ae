// One reader for each format, and the choice among them by a file's content.
#pragma once

#include <filesystem>

#include "common/files/arrays/contents.hpp"

namespace sdpinn {

// Lists the arrays of a file, or of a folder of frames.
Contents open_contents(const std::filesystem::path& path);

// Whether another program has the file locked, or open for writing.
bool is_being_written(const std::filesystem::path& path);

// The variables that these readers return may point into `bytes`.
Contents hdf5_contents(const std::filesystem::path& path);
Contents mat_contents(const std::filesystem::path& path, std::string_view bytes);
Contents mat73_contents(const std::filesystem::path& path);
Contents netcdf_contents(std::string_view bytes);
Contents npy_contents(std::string_view bytes);
Contents npz_contents(std::string_view bytes);
Contents text_contents(std::string_view bytes);
Contents octave_contents(std::string_view bytes);
Contents comsol_contents(std::string_view bytes);
Contents seg2_contents(std::string_view bytes);
Contents uff_contents(std::string_view bytes);
Contents tiff_contents(const std::filesystem::path& path, std::string_view bytes);
// `path` is a single NIfTI file, or either file of a .hdr and .img pair.
Contents nifti_contents(const std::filesystem::path& path);
// SEG-Y or Seismic Unix.
Contents segy_contents(std::string_view bytes);

// These formats have no signature at their start.
bool is_comsol(std::string_view bytes);
bool is_nifti(const std::filesystem::path& path);
bool is_uff(std::string_view bytes);
bool is_segy(std::string_view bytes);

}  // namespace sdpinn
