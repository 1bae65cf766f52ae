// A film as a folder or a list of pictures, or one picture alone.
#pragma once

#include "common/files/arrays/contents.hpp"
#include "common/files/formats/images/frame_names.hpp"

namespace sdpinn {

// Whether several inputs are the frames of one film. With `axes` such as "tx", each is a line's whole record.
bool are_frames(const FramePaths& paths, const std::string& axes);
// For messages: "frame1.png and 99 more".
std::filesystem::path name_of_frames(const FramePaths& paths);

Contents frames_contents(const FramePaths& paths);
Contents folder_contents(const std::filesystem::path& folder);

}  // namespace sdpinn
