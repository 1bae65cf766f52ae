#include "common/files/side_data/masks.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "common/files/side_data/side_array.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

// An image's columns are x and its rows y, as in a stack of frames.
Map from_image(const std::string& option, const Variable& image, std::vector<double> pixels,
               const Grid& grid) {
  const Shape stack{static_cast<std::size_t>(grid.nz), static_cast<std::size_t>(grid.ny),
                    static_cast<std::size_t>(grid.nx)};
  Shape wanted = stack;
  std::erase(wanted, 1);
  if (image.squeezed_shape() != wanted) {
    throw InputError(fmt::format(
        "the image of the {} is {}, but must be {}, {} pixels high (y) and {} wide (x)", option,
        to_text(image.squeezed_shape()),
        grid.is_volume() ? fmt::format("{} pictures", grid.nz) : "one picture", grid.ny, grid.nx));
  }
  return transposed({stack, std::move(pixels)}, {2, 1, 0}).values;
}

Map from_array(const std::string& option, const Variable& array, const MapReader& reader) {
  std::optional<Map> map = reader.read(array);
  if (!map) {
    throw InputError(fmt::format(
        "{1}, named for the {0}, does not fit the field, whose locations are {2}; give a value for each",
        option, array.described(), to_text(reader.shape)));
  }
  return *map;
}

// The mask or regions of a stored dataset; empty if it has none, or for any other file.
Map stored_map(const std::string& option, const Contents& contents, const MapReader& reader) {
  const bool has_own = contents.is_stored_dataset && contents.named("has_" + option) != nullptr &&
                       contents.named(option) != nullptr;
  return has_own ? from_array(option, *contents.named(option), reader) : Map();
}

Map where_not_zero(Map map) {
  for (double& value : map) value = std::abs(value) > 0 ? 1 : 0;
  return map;
}

// A soft brush or a lossy format gives the pixels along an outline values of their own.
void refuse_soft_edges(const Map& labels, const Grid& grid) {
  std::set<double> all, solid;
  for (std::size_t node = 0; node < labels.size(); ++node) {
    if (labels[node] == 0) continue;
    all.insert(labels[node]);
    const auto is_alike = [&](std::size_t step) {
      return node + step < labels.size() && labels[node + step] == labels[node];
    };
    const std::size_t along_x = grid.voxel(1, 0, 0), along_y = grid.is_line() ? 0 : grid.voxel(0, 1, 0);
    if (is_alike(along_x) && is_alike(along_y) && is_alike(along_x + along_y)) solid.insert(labels[node]);
  }
  if (2 * solid.size() < all.size() && all.size() > solid.size() + 2)
    throw InputError(
        fmt::format("the regions' image has {} shades, of which only {} fill any area, as if its "
                    "edges were soft; draw it with a hard brush, and save it as PNG",
                    all.size(), solid.size()));
}

void number_colours(Map& colours, std::vector<std::string>& warnings) {
  std::map<double, double> labels{{0, 0}};
  for (const double colour : colours) labels.try_emplace(colour);
  std::vector<std::string> legend;
  for (auto& [colour, label] : labels) {
    if (colour == 0) continue;
    legend.push_back(fmt::format("{} is #{:06x}", legend.size() + 1, std::lround(colour)));
    label = static_cast<double>(legend.size());
  }
  for (double& value : colours) value = labels.at(value);
  warnings.push_back(fmt::format("the regions are numbered by their colours: {}", fmt::join(legend, ", ")));
}

}  // namespace

Map read_mask(const std::string& source, const Contents& contents, const Variable& field,
              const MapReader& reader, const Grid& grid, std::vector<std::string>& warnings) {
  if (source.empty()) return where_not_zero(stored_map("mask", contents, reader));
  const SideArray mask = side_array("mask", source, contents, field,
                                    [&](const Variable& array) { return reader.read(array).has_value(); });
  if (mask.shows_zero_as_white)
    warnings.push_back(fmt::format(
        "a tag of {} tells viewers to show 0 as white, and writers disagree on it; the object is taken to be "
        "where it is not 0, which they show black; if that is wrong, save the mask as PNG",
        flag("mask", source)));
  if (!mask.is_image) return where_not_zero(from_array("mask", mask.variable, reader));
  // A brush leaves grey edges.
  Map greys = from_image("mask", mask.variable, mask.variable.values(), grid);
  const double half = std::ranges::max(greys) / 2;
  for (double& value : greys) value = value > half ? 1 : 0;
  return greys;
}

Map read_regions(const std::string& source, const Contents& contents, const Variable& field,
                 const MapReader& reader, const Grid& grid, std::vector<std::string>& warnings) {
  if (source.empty()) return stored_map("regions", contents, reader);
  const SideArray regions = side_array("regions", source, contents, field,
                                       [&](const Variable& array) { return reader.read(array).has_value(); });
  if (!regions.is_image) return from_array("regions", regions.variable, reader);
  const bool is_coloured = !regions.colours.empty();
  Map labels = from_image("regions", regions.variable,
                          is_coloured ? regions.colours : regions.variable.values(), grid);
  refuse_soft_edges(labels, grid);
  if (is_coloured) number_colours(labels, warnings);
  return labels;
}

}  // namespace sdpinn
