#include "common/files/stored/export_nifti.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <list>

#include "common/files/arrays/units.hpp"
#include "common/files/atomic_file.hpp"
#include "common/files/formats/images/gzip_file.hpp"
#include "common/files/formats/images/nifti_header.hpp"
#include "common/files/input_log.hpp"
#include "common/files/stored/export_layers.hpp"
#include "common/files/stored/stored_format.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

// The description in a companion's header begins with this.
constexpr std::string_view companion_mark = "sdpinn companion: ";

bool has_gzip_name(const std::filesystem::path& path) {
  return lower_case(path.extension().string()) == ".gz";
}

std::filesystem::path companion_of(const std::filesystem::path& path, const std::string& map) {
  std::string name = path.filename().string();
  name.insert(name.size() - std::string_view(has_gzip_name(path) ? ".nii.gz" : ".nii").size(),
              "_" + link_name(map));
  return path.parent_path() / name;
}

// The name of the map in this file, if the file is a companion of any export.
std::optional<std::string> map_in_companion(const std::filesystem::path& path) {
  try {
    if (!std::filesystem::is_regular_file(path)) return std::nullopt;
    const std::string text = parse_nifti_header(GzipReader(path).read_some(longest_nifti_header)).description;
    if (!text.starts_with(companion_mark)) return std::nullopt;
    return text.substr(0, text.find(" (")).substr(companion_mark.size());
  } catch (const InputError&) {
    return std::nullopt;
  }
}

// The companions of an earlier export to this name. The headers decide, since by its name alone a_b_sigma.nii
// could belong to a.nii or to a_b.nii.
std::vector<std::filesystem::path> companions_beside(const std::filesystem::path& path) {
  const std::string name = path.filename().string();
  const std::string start = name.substr(0, lower_case(name).rfind(".nii")) + "_";
  std::vector<std::filesystem::path> companions;
  std::error_code unreadable;
  for (const auto& entry : std::filesystem::directory_iterator(absolute(path).parent_path(), unreadable)) {
    const std::filesystem::path file = path.parent_path() / entry.path().filename();
    const auto map = file.filename().string().starts_with(start) ? map_in_companion(file) : std::nullopt;
    if (map && (file == companion_of(path, *map) ||
                (map->starts_with("sigma_") && file == companion_of(path, "sigma"))))
      companions.push_back(file);
  }
  return companions;
}

void check_replaceable(const std::filesystem::path& companion) {
  if (std::error_code ignored; !std::filesystem::exists(companion, ignored)) return;
  const bool is_input = InputLog::find(companion).has_value();
  if (is_input || !map_in_companion(companion))
    throw InputError(
        fmt::format("its other maps go beside it, and one would replace {}, which {}; choose another name, "
                    "or move that file",
                    companion.string(), is_input ? "is an input" : "is no such map of an earlier export"));
}

struct Placement {
  VoxelFrame frame;
  std::string unit;
};

Placement placement_of(const Recovery& recovery) {
  constexpr int aligned_space = 2;  // NIfTI's code for a frame that is not the scanner's
  const std::vector<Layer> axes = axes_of(recovery);
  Placement placement{{}, axes[0].unit};
  Orientation orientation = recovery.orientation.value_or(Orientation{.space = aligned_space});
  // Where a flag has replaced the spacings, the scanner's frame has kept the file's unit, which is not known
  // here.
  if (std::abs(VoxelFrame{orientation.to_world}.step(0) - 1) > 0.01) placement.unit.clear();
  // Viewers assume millimetres, so lengths are converted. A NIfTI input's unit is kept, so that the export's
  // geometry matches the input's.
  if (const auto unit = unit_named(placement.unit); unit && !recovery.orientation) {
    for (double& entry : orientation.to_world) entry *= 1e3 * unit->factor;
    placement.unit = "mm";
  }
  VoxelFrame& frame = placement.frame = {orientation.to_world, orientation.space};
  for (std::size_t axis = 0; axis < axes.size(); ++axis) {
    const Map& nodes = axes[axis].values;
    const double step =
        nodes.size() > 1 ? (nodes.back() - nodes.front()) / (nodes.size() - 1.0) : recovery.grid.dx;
    for (std::size_t row = 0; row < 3; ++row) {
      frame.rows[4 * row + 3] += frame.rows[4 * row + axis] * nodes.front();
      frame.rows[4 * row + axis] *= step;
    }
  }
  // A slice's thickness is not known, and is drawn as a voxel's width.
  for (std::size_t axis = axes.size(); axis < 3; ++axis) {
    const double scale = frame.step(0) / frame.step(axis);
    for (std::size_t row = 0; row < 3; ++row) frame.rows[4 * row + axis] *= scale;
  }
  // Viewers place a volume without a frame by its voxel sizes alone, so a shifted or mirrored part needs one.
  const auto is_in_place = [&](std::size_t row) {
    return frame.rows[5 * row] > 0 && frame.rows[4 * row + 3] == 0;
  };
  if (frame.space == 0 && !(is_in_place(0) && is_in_place(1) && is_in_place(2))) frame.space = aligned_space;
  return placement;
}

}  // namespace

bool has_nifti_name(const std::filesystem::path& path) {
  const std::string name = lower_case(path.filename().string());
  return name.ends_with(".nii") || name.ends_with(".nii.gz");
}

std::vector<std::filesystem::path> usual_companions(const std::filesystem::path& path) {
  std::vector<std::string> maps{"sigma", "support", "bound"};
  for (const std::string name : {"loss_modulus", "absolute_modulus", "speed", "alpha", "c2"})
    maps.insert(maps.end(), {name, "sigma_" + name});
  std::vector<std::filesystem::path> companions;
  for (const std::string& map : maps) check_replaceable(companions.emplace_back(companion_of(path, map)));
  std::ranges::for_each(companions_beside(path), check_replaceable);
  return companions;
}

std::vector<std::filesystem::path> export_nifti(const std::filesystem::path& path, const Recovery& recovery) {
  const std::vector<Layer> layers = layers_of(recovery);
  const auto [frame, length_unit] = placement_of(recovery);
  Shape shape = map_shape(recovery.grid);
  shape.resize(3, 1);
  std::vector<std::filesystem::path> companions;
  std::list<AtomicFile> files;
  for (const Layer& layer : layers) {
    const bool leads = &layer == &layers.front();
    if (!leads)
      check_replaceable(companions.emplace_back(
          companion_of(path, layer.name == "sigma_" + layers.front().name ? "sigma" : layer.name)));
    const std::string description = fmt::format("{}{}{}", leads ? "sdpinn: " : companion_mark, layer.name,
                                                layer.unit.empty() ? "" : " (" + layer.unit + ")");
    write_gzip(files.emplace_back(leads ? path : companions.back()).temporary(),
               nifti_bytes(shape, layer.values, frame, length_unit, description), has_gzip_name(path));
  }
  std::vector<std::filesystem::path> outdated = companions_beside(path);
  std::erase_if(outdated, [&](const auto& file) { return std::ranges::count(companions, file) > 0; });
  std::ranges::for_each(outdated, check_replaceable);
  for (AtomicFile& file : files) file.commit();
  for (const std::filesystem::path& file : outdated) std::filesystem::remove(file);
  return companions;
}

}  // namespace sdpinn
