#include "common/files/mask_reading.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/files/side_array.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

// Its rows run along x and follow one another along y, as in a stack of frames. A brush leaves grey edges.
Map from_image(const Variable& image, const Grid& grid) {
  const Shape stack{static_cast<std::size_t>(grid.nz), static_cast<std::size_t>(grid.ny),
                    static_cast<std::size_t>(grid.nx)};
  Shape wanted = stack;
  std::erase(wanted, 1);
  if (image.squeezed_shape() != wanted) {
    throw InputError(fmt::format("the mask's image is {}, but must be {}, {} pixels high (y) and {} wide (x)",
                                 to_text(image.squeezed_shape()),
                                 grid.is_volume() ? fmt::format("{} pictures", grid.nz) : "one picture",
                                 grid.ny, grid.nx));
  }
  Map mask = transposed({stack, image.values()}, {2, 1, 0}).values;
  const double half = std::ranges::max(mask) / 2;
  for (double& value : mask) value = value > half ? 1 : 0;
  return mask;
}

Map from_array(const Variable& array, const MapReader& reader) {
  std::optional<Map> mask = reader.read(array);
  if (!mask) {
    throw InputError(
        fmt::format("the mask {} does not fit the field, whose locations are {}; give a value for each",
                    array.described(), to_text(reader.shape)));
  }
  for (double& value : *mask) value = std::abs(value) > 0 ? 1 : 0;
  return *mask;
}

}  // namespace

Map read_mask(const std::string& source, const Contents& contents, const Variable& field,
              const MapReader& reader, const Grid& grid, std::vector<std::string>& warnings) {
  const bool has_own = contents.is_stored_dataset && contents.named("has_mask") != nullptr &&
                       contents.named("mask") != nullptr;
  if (source.empty()) return has_own ? from_array(*contents.named("mask"), reader) : Map();
  const SideArray mask = side_array("mask", source, contents, field,
                                    [&](const Variable& array) { return reader.read(array).has_value(); });
  if (mask.shows_zero_as_white)
    warnings.push_back(fmt::format(
        "a tag of {} tells viewers to show 0 as white, and writers disagree on it; the object is taken to be "
        "where it is not 0, which they show black; if that is wrong, save the mask as PNG",
        flag("mask", source)));
  return mask.is_image ? from_image(mask.variable, grid) : from_array(mask.variable, reader);
}

}  // namespace sdpinn
