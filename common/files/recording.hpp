// Reads the traces and maps of one file from its Contents, and builds a dataset from several.
#pragma once

#include "common/files/arrays/contents.hpp"
#include "common/files/geometry/regridding.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn {

// Called with a file's grid and number of complex frames before any value is loaded. It may throw InputError.
using SizeCheck = std::function<void(const Grid&, std::size_t frequencies)>;

// What the files of one dataset share.
struct ReadContext {
  SizeCheck check_size = {};
  std::optional<double> latitude = {};  // at which all longitudes become metres; the first file sets it
};

// Appends to `notes` what was read, and how.
Recording read_recording(const Contents& contents, const ReadOptions& options, ReadNotes& notes,
                         ReadContext& context);

// Chooses a grid for a list of points, applies the table of given values, the crop and the band, and checks
// the data that remain.
Dataset finish_reading(Recording recording, const ReadOptions& options, ReadNotes& notes);

// As read_recordings, but `open(k)` supplies the k-th file's contents. The paths serve only as their names.
Dataset read_contents(const std::vector<std::filesystem::path>& paths,
                      const std::function<Contents(std::size_t)>& open, const ReadOptions& options,
                      ReadNotes* notes, const SizeCheck& check_size = {});
Dataset read_checked(const std::vector<std::filesystem::path>& paths, const ReadOptions& options,
                     ReadNotes* notes, const SizeCheck& check_size);

}  // namespace sdpinn
