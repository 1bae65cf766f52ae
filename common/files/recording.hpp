// From a file's contents to its traces and maps, as they lie in it.
#pragma once

#include "common/files/contents.hpp"
#include "common/files/rearrange.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn {

// `notes` gains what was read, and how. Files that share a `latitude`, which the first of them sets, turn
// their longitudes into metres alike.
Recording read_recording(const Contents& contents, const ReadOptions& options, ReadNotes& notes,
                         std::optional<double>* latitude = nullptr);

// Gives a list its grid, and then takes the given table, the crop and the band. It checks what is left.
Dataset finish_reading(Recording recording, const ReadOptions& options, ReadNotes& notes);

// As read_recordings, of whatever `open` gives for each index. The paths only name them.
Dataset read_contents(const std::vector<std::filesystem::path>& paths,
                      const std::function<Contents(std::size_t)>& open, const ReadOptions& options,
                      ReadNotes* notes);

}  // namespace sdpinn
