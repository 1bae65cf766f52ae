// A variable, or the part of it that an index in NumPy's syntax selects.
#pragma once

#include "common/files/arrays/contents.hpp"

namespace sdpinn {

struct StoredAxis {
  std::size_t whole_length = 0;  // in the file
  Slice slice;
  bool is_dropped = false;  // by an index
  std::string name, scale;

  std::size_t length() const { return slice.count; }
};

struct View {
  const Variable& variable;
  std::vector<StoredAxis> axes;
  std::string index;  // as it was written

  // `index` is what stands between the brackets, such as ":, 1:".
  explicit View(const Variable& whole, const std::string& index_text = {});

  Shape shape() const;
  Shape squeezed_shape() const;
  std::string described() const;  // "'u[:, 1:]' (30 x 197)"
  // If `warnings` is given, the variable's Gaps become NaN, with a warning.
  std::vector<double> values(Part part = Part::real, std::vector<std::string>* warnings = nullptr) const;
};

// `text` is "NAME", "NAME[...]" or "[...]". The last indexes `usual`, or if that is null, the file's only
// plausible array.
View choose_view(const Contents& contents, const std::string& text, const Variable* usual = nullptr);

// As choose_view, for options other than --var. Returns nothing if `text` names none of the file's arrays.
std::optional<View> view_named(const Contents& contents, const std::string& text, const Variable& field);

}  // namespace sdpinn
