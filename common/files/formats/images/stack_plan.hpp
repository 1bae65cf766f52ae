// What a TIFF file's description says of its pages: along which axes they lie, and how far apart.
#pragma once

#include "common/files/arrays/contents.hpp"

namespace sdpinn {

class TiffFile;

struct StackAxis {
  enum class Kind { unknown, time, slice, channel, series };
  Kind kind = Kind::unknown;
  std::size_t length = 1;
};

struct StackPlan {
  static constexpr std::size_t no_page = SIZE_MAX;

  std::vector<StackAxis> axes;     // the slowest first; none: the pages are one plain run
  std::vector<std::size_t> pages;  // of each place along them; empty: in the file's order
  std::vector<Variable> spacings;  // dx, dy, dz, dt or the times
  bool is_dz_implied = false;      // dz is 1 only because ImageJ states none
  std::vector<std::string> warnings;

  // Does nothing if the value is not positive, or there already is a spacing of that name.
  void add_spacing(const std::string& name, double value, const std::string& units);
  bool has_spacing(const std::string& name) const;
};

// The plan from the description that ImageJ, OME or tifffile has written. In files over 4 GB, ImageJ lists
// only the first page, so the plan may have more places than the file has pages.
StackPlan plan_of(const TiffFile& file);

// Nothing unless it is OME's XML.
std::optional<StackPlan> ome_plan(const std::string& description, std::size_t pages,
                                  std::size_t channels_a_page);

// Parses a count from 1 to max_array_values. Anything else gives 1.
std::size_t count_in(std::string_view text);

}  // namespace sdpinn
