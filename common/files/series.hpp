// Several files that count an axis which their arrays lack: a file for each phase, slice or component.
#pragma once

#include <filesystem>

#include "common/files/geometry/stated_axes.hpp"

namespace sdpinn {

struct Series {
  std::vector<std::filesystem::path> paths;
  std::function<Contents(std::size_t)> open;
};

// Which of the groups in --axes the files count, if the arrays lack one.
std::optional<std::size_t> group_of_files(const Series& series, const ReadOptions& options);

// Whether they may be a scanner's images, one for each phase, though nothing says so. Returns their --axes.
std::optional<std::string> axes_as_phases(const Series& series, const ReadOptions& options);

// The files in their natural order as one, whose field has them as its first axis. `options` are changed to
// suit.
Contents stacked(const Series& series, std::size_t group, ReadOptions& options);

}  // namespace sdpinn
