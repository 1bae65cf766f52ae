#include "common/files/geometry/scanner_frame.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/files/arrays/units.hpp"
#include "common/files/geometry/georeference.hpp"

namespace sdpinn {
namespace {

// One of the file's own x, y and z.
struct FileAxis {
  std::size_t length = 1;
  double origin = 0, step = 1;
  std::optional<double> metres;  // the length of its unit

  double at(std::size_t i) const { return origin + step * static_cast<double>(i); }
};

FileAxis file_axis(const Contents& contents, const View& view, char letter) {
  FileAxis ruler;
  const auto axis =
      std::ranges::find(view.axes, letter, [](const StoredAxis& own) { return letter_of(own.name); });
  if (axis == view.axes.end()) return ruler;
  ruler.length = axis->whole_length;
  const Variable* scale = contents.named(axis->scale.empty() ? std::string{letter} : axis->scale);
  const Variable* source = scale;
  if (scale != nullptr && scale->shape == Shape{ruler.length}) {
    const std::vector<double> values = scale->values();
    ruler.origin = values.front();
    if (ruler.length > 1)
      ruler.step = (values.back() - values.front()) / static_cast<double>(ruler.length - 1);
  } else if (source = contents.companion(view.variable, fmt::format("d{}", letter));
             source != nullptr && source->shape.empty()) {
    ruler.step = source->values()[0];
  }
  if (const auto unit = source == nullptr ? std::nullopt : unit_named(source->units))
    ruler.metres = unit->factor;
  return ruler;
}

using Voxels = std::array<FileAxis, 3>;

Voxels voxels_of(const Contents& contents, const View& view) {
  return {file_axis(contents, view, 'x'), file_axis(contents, view, 'y'), file_axis(contents, view, 'z')};
}

// A corner's coordinate along the scanner's axis `row`. Each bit of `corner` chooses an end of x, y or z.
double corner_place(const Voxels& voxels, const Orientation& orientation, unsigned corner, std::size_t row) {
  double place = orientation.to_world[4 * row + 3];
  for (std::size_t k = 0; k < 3; ++k)
    place += orientation.to_world[4 * row + k] * voxels[k].at((corner >> k & 1U) * (voxels[k].length - 1));
  return place;
}

// file coordinate[from[k]] = scale[k] * node coordinate[k] + shift[from[k]]
struct NodesInFile {
  std::vector<std::size_t> from;
  std::array<double, 3> scale{1, 1, 1}, shift{};
};

// Nothing unless the file names the grid's axes.
std::optional<NodesInFile> nodes_in_file(const Contents& contents, const View& field, const Layout& layout) {
  const Voxels voxels = voxels_of(contents, field);
  const std::string letters = layout.spatial_letters();
  const std::array<const Axis*, 3> nodes{&layout.x, &layout.y, &layout.z};
  NodesInFile found;
  auto& [from, scale, shift] = found;
  for (const StoredAxis& axis : field.axes) {
    const char own = letter_of(axis.name);
    if (own >= 'x') shift[own - 'x'] = voxels[own - 'x'].at(axis.slice.first);
  }
  for (std::size_t k = 0; k < letters.size(); ++k) {
    const StoredAxis& axis = layout.stored[letters[k]];
    if (letter_of(axis.name) < 'x') return std::nullopt;
    from.push_back(letter_of(axis.name) - 'x');
    scale[k] = voxels[from[k]].step * static_cast<double>(axis.slice.step) / nodes[k]->step;
    shift[from[k]] -= scale[k] * nodes[k]->origin;
  }
  for (std::size_t other = 0; other < 3; ++other) {
    if (std::ranges::count(from, other) == 0) from.push_back(other);
  }
  return found;
}

// The map from metres back to degrees, if the nodes' x and y were a longitude and a latitude, in either
// order.
std::optional<Affine> to_degrees(const Clues& clues, const Layout& layout) {
  const bool has_places = !layout.places[0].empty();
  if (!has_places && !(layout.x.has_coordinates && layout.y.has_coordinates)) return std::nullopt;
  const std::string letters = has_places ? "xy" : layout.spatial_letters();
  Affine affine{};
  for (std::size_t k = 0; k < 2; ++k) {
    const auto found = clues.coordinates(letters[k], has_places ? nullptr : &layout.stored[letters[k]]);
    if (!found || found->bearing == Bearing::none) return std::nullopt;
    affine[k + (found->bearing == Bearing::north ? 3 : 0)] = 1 / found->metres_in_a_degree;
  }
  return affine[0] * affine[4] != affine[1] * affine[3] ? std::optional(affine) : std::nullopt;
}

}  // namespace

std::optional<Orientation> orientation_of(const Contents& contents, const View& field, const Layout& layout) {
  if (!contents.orientation || !layout.points.empty()) return std::nullopt;
  const std::optional<NodesInFile> nodes = nodes_in_file(contents, field, layout);
  if (!nodes) return std::nullopt;
  Orientation placed = *contents.orientation;
  for (std::size_t row = 0; row < 12; row += 4) {
    for (std::size_t k = 0; k < 3; ++k) {
      placed.to_world[row + k] = contents.orientation->to_world[row + nodes->from[k]] * nodes->scale[k];
      placed.to_world[row + 3] += contents.orientation->to_world[row + k] * nodes->shift[k];
    }
  }
  return placed;
}

std::optional<Georeference> georeference_of(const Clues& clues, const Layout& layout) {
  std::optional<Georeference> placed = clues.field.variable.georeference;
  if (const std::optional<Affine> affine = to_degrees(clues, layout)) {
    // A file may give longitudes and latitudes beside the projection that its mapping describes.
    const bool names_datum = placed && placed->grid_mapping["grid_mapping_name"] == "latitude_longitude";
    return Georeference{*affine, true, names_datum ? placed->grid_mapping : Settings()};
  }
  if (!placed || !clues.options.x.empty()) return std::nullopt;
  if (!layout.points.empty()) return placed;
  const std::optional<NodesInFile> nodes = nodes_in_file(clues.contents, clues.field, layout);
  if (!nodes || nodes->from[2] != 2) return std::nullopt;
  Affine to_file{0, 0, nodes->shift[0], 0, 0, nodes->shift[1]};
  for (std::size_t k = 0; k < 2; ++k) to_file[3 * nodes->from[k] + k] = nodes->scale[k];
  change_frame(placed, to_file);
  return placed;
}

void require_same_voxels(const Contents& contents, const Variable& array, const Contents& of_field,
                         const Variable& field) {
  if (!contents.orientation || !of_field.orientation) return;
  const Voxels own = voxels_of(contents, View(array)), wanted = voxels_of(of_field, View(field));
  const double factor = own[0].metres && wanted[0].metres ? *own[0].metres / *wanted[0].metres : 1;
  double apart = 0;
  for (unsigned corner = 0; corner < 8; ++corner) {
    double squares = 0;
    for (std::size_t row = 0; row < 3; ++row)
      squares += std::pow(factor * corner_place(own, *contents.orientation, corner, row) -
                              corner_place(wanted, *of_field.orientation, corner, row),
                          2);
    apart = std::max(apart, std::sqrt(squares) / std::abs(wanted[0].step));
  }
  constexpr double most_apart = 0.1;  // in voxels; a header's numbers are rounded
  if (!(apart <= most_apart))
    throw InputError(
        fmt::format("it does not lie on the field's voxels: their corners are up to {:.3g} voxels "
                    "apart in the scanner's frame; resample it onto the field's image, as "
                    "nibabel's processing.resample_from_to does",
                    apart));
}

}  // namespace sdpinn
