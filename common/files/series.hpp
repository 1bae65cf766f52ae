// A series is several files that together form one more axis: a file for each phase, slice or component.
#pragma once

#include <filesystem>

#include "common/files/geometry/stated_axes.hpp"

namespace sdpinn {

struct Series {
  std::vector<std::filesystem::path> paths;
  std::function<Contents(std::size_t)> open;
};

// The index of the group in --axes along which the files run, if their arrays lack that axis.
std::optional<std::size_t> group_of_files(const Series& series, const ReadOptions& options);

// If the files may be a scanner's images, one for each phase of a period, the --axes that would say so.
std::optional<std::string> axes_as_phases(const Series& series, const ReadOptions& options);

// The files, in natural order, as one file whose field has an extra first axis along them. It changes `axes`
// and `var` in `options` to match.
Contents stacked(const Series& series, std::size_t group, ReadOptions& options);

}  // namespace sdpinn
