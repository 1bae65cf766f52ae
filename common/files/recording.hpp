// From a file's contents to its traces and maps, as they lie in it.
#pragma once

#include "common/files/arrays/contents.hpp"
#include "common/files/geometry/regridding.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn {

// Sees a file's grid and its number of complex frames before any value is loaded, and may throw InputError.
using SizeCheck = std::function<void(const Grid&, std::size_t frequencies)>;

// What the files of one dataset share.
struct ReadContext {
  SizeCheck check_size = {};
  std::optional<double> latitude = {};  // at which all longitudes become metres; the first file sets it
};

// `notes` gains what was read, and how.
Recording read_recording(const Contents& contents, const ReadOptions& options, ReadNotes& notes,
                         ReadContext& context);

// Gives a list its grid, and then takes the given table, the crop and the band. It checks what is left.
Dataset finish_reading(Recording recording, const ReadOptions& options, ReadNotes& notes);

// As read_recordings, of whatever `open` gives for each index. The paths only name them.
Dataset read_contents(const std::vector<std::filesystem::path>& paths,
                      const std::function<Contents(std::size_t)>& open, const ReadOptions& options,
                      ReadNotes* notes, const SizeCheck& check_size = {});
Dataset read_checked(const std::vector<std::filesystem::path>& paths, const ReadOptions& options,
                     ReadNotes* notes, const SizeCheck& check_size);

}  // namespace sdpinn
