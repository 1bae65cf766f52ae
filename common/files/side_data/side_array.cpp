#include "common/files/side_data/side_array.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/files/formats/formats.hpp"
#include "common/files/formats/images/picture.hpp"
#include "common/files/geometry/scanner_frame.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

Contents with_booleans(Contents contents) {
  std::ranges::move(contents.booleans, std::back_inserter(contents.variables));
  return contents;
}

const Variable& array_in(const Contents& contents, const std::string& name,
                         const std::function<bool(const Variable&)>& fits) {
  if (const Variable* named = contents.named(name)) return *named;
  std::vector<const Variable*> arrays;
  for (const Variable& variable : contents.variables) {
    if (!variable.is_attribute && !variable.squeezed_shape().empty()) arrays.push_back(&variable);
  }
  // The vectors beside an image or a volume are its coordinates.
  const auto is_vector = [](const Variable* array) { return array->squeezed_shape().size() == 1; };
  if (!std::ranges::all_of(arrays, is_vector) &&
      std::ranges::none_of(arrays, [&](const Variable* array) { return is_vector(array) && fits(*array); }))
    std::erase_if(arrays, is_vector);
  if (arrays.size() > 1) std::erase_if(arrays, [&](const Variable* array) { return !fits(*array); });
  if (arrays.size() != 1)
    throw InputError(fmt::format("has {0} arrays that fit the field; save the {1} alone, or call it {1}",
                                 arrays.size(), name));
  return *arrays.front();
}

}  // namespace

SideArray side_array(const std::string& option, const std::string& source, const Contents& of_field,
                     const Variable& field, const std::function<bool(const Variable&)>& fits) {
  const Contents own = with_booleans(of_field);
  try {
    if (std::error_code ignored; own.named(source) == nullptr && std::filesystem::exists(source, ignored)) {
      const std::string start = std::filesystem::is_regular_file(source, ignored) ? read_file(source, 4) : "";
      if (is_png(start) || is_jpeg(start)) {
        const Picture picture = read_picture(source);
        return {brightness_of(picture), true, false, colours_of(picture)};
      }
      const Contents other = with_booleans(open_contents(source));
      if (other.format == Contents::Format::tiff || other.format == Contents::Format::images)
        return {other.variables.front(), true, other.shows_zero_as_white};
      const Variable& array = array_in(other, option, fits);
      require_same_voxels(other, array, of_field, field);
      return {array};
    }
    if (const std::optional<View> view = view_named(own, source, field)) {
      if (view->variable.is_complex || view->index.empty()) return {view->variable};
      Variable part = in_memory(view->variable.name, view->shape(), view->values());
      for (const StoredAxis& axis : view->axes) {
        if (!axis.is_dropped) part.dimensions.push_back(axis.name);
      }
      return {part};
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", flag(option, source), error.what()));
  }
  throw InputError(
      fmt::format("{} is neither a file nor one of its arrays; check the name", flag(option, source)));
}

}  // namespace sdpinn
