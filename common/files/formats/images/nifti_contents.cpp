// A NIfTI volume as one array, with its voxels' coordinates and its place in the scanner's frame.
#include <fmt/format.h>

#include <algorithm>
#include <numbers>

#include "common/files/arrays/bytes.hpp"
#include "common/files/arrays/units.hpp"
#include "common/files/formats/formats.hpp"
#include "common/files/formats/images/gzip_file.hpp"
#include "common/files/formats/images/nifti_header.hpp"
#include "common/files/formats/images/sidecar.hpp"
#include "common/files/input_log.hpp"
#include "common/observation.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

namespace fs = std::filesystem;

fs::path without_gz(const fs::path& path) {
  return lower_case(path.extension().string()) == ".gz" ? fs::path(path).replace_extension() : path;
}

bool is_named(const fs::path& path, std::string_view extension) {
  return lower_case(without_gz(path).extension().string()) == extension;
}

// The other file of a pair.
std::optional<fs::path> partner_of(const fs::path& path, const std::string& lower, const std::string& upper) {
  for (const std::string& extension : {lower, upper, lower + ".gz", upper + ".GZ"}) {
    fs::path partner = without_gz(path).replace_extension(extension);
    if (std::error_code ignored; fs::is_regular_file(partner, ignored)) return partner;
  }
  return {};
}

fs::path header_path(const fs::path& path) {
  return is_named(path, ".img") ? partner_of(path, ".hdr", ".HDR").value_or(path) : path;
}

std::vector<double> read_voxels(const fs::path& path, const NiftiHeader& header, const Slices& box,
                                Part part) {
  GzipReader file(path);
  const std::size_t voxel_bytes = header.type.width * (header.is_complex ? 2 : 1);
  const std::size_t count = checked_size(counts_of(box), "the volume");
  std::vector<double> values;
  values.reserve(count);
  for (std::size_t row = 0; row < count / box[0].count; ++row) {
    std::uint64_t first = box[0].first, stride = header.shape[0];
    for (std::size_t axis = 1, rest = row; axis < box.size();
         rest /= box[axis].count, stride *= header.shape[axis++])
      first += stride * box[axis].at(rest % box[axis].count);
    std::vector<double> numbers =
        header.type.decode(file.read_at(header.offset + first * voxel_bytes, box[0].count * voxel_bytes));
    if (header.is_complex) numbers = part_of_pairs(std::move(numbers), part);
    // The standard scales both parts of a complex number alike.
    for (const double number : numbers) values.push_back(header.slope * number + header.intercept);
  }
  file.check_rest();
  return from_column_major(counts_of(box), std::move(values)).values;
}

// Each of the voxels' axes as a direction in the world.
std::array<double, 9> voxel_axes(const VoxelFrame& frame) {
  std::array<double, 9> axes{};
  for (std::size_t k = 0; k < axes.size(); ++k) axes[k] = frame.rows[4 * (k % 3) + k / 3] / frame.step(k / 3);
  return axes;
}

// Reads a box of a field whose fifth axis holds vectors, and rotates them from the world's axes to the
// voxels'.
std::vector<double> read_turned(const fs::path& path, const NiftiHeader& header, const VoxelFrame& frame,
                                const Slices& box, Part part) {
  Slices with_all = box;
  with_all[4] = {0, 3};
  const std::vector<double> world = read_voxels(path, header, with_all, part);
  const std::array<double, 9> axes = voxel_axes(frame);
  const std::size_t stride = strides_of(counts_of(with_all))[4];
  std::vector<double> turned(world.size());
  for (std::size_t i = 0; i < world.size(); ++i) {
    const std::size_t axis = i / stride % 3;
    for (std::size_t k = 0; k < 3; ++k) {
      if (axes[3 * axis + k] != 0) turned[i] += axes[3 * axis + k] * world[i - axis * stride + k * stride];
    }
  }
  Slices wanted = whole(counts_of(with_all));
  wanted[4] = box[4];
  return sliced({counts_of(with_all), std::move(turned)}, wanted);
}

void follow_intent(const fs::path& path, const NiftiHeader& header, Contents& contents) {
  const std::optional<VoxelFrame> frame = header.sform ? header.sform : header.qform;
  if (!frame || header.shape.size() < 5 || header.shape[4] != 3) return;
  const std::array<double, 9> axes = voxel_axes(*frame);
  constexpr double aligned = 0.9999;  // the cosine of under a degree
  if (header.intent == NiftiHeader::Intent::displacement) {
    contents.variables.front().load = [=](const Slices& box, Part part) {
      return read_turned(path, header, *frame, box, part);
    };
    if (std::min({axes[0], axes[4], axes[8]}) < aligned)
      contents.warnings.emplace_back(
          "by its intent, its displacements lie along the world's axes, so they are turned to the voxels'");
  } else if (header.intent == NiftiHeader::Intent::vector &&
             std::min({std::abs(axes[0]), std::abs(axes[4]), std::abs(axes[8])}) < aligned) {
    contents.warnings.emplace_back(
        "its voxels' axes are not the world's, and its intent does not say which its vectors follow; they "
        "are taken to follow the voxels', so if it is the world's, save it with the intent 1006");
  }
}

void check_length(const fs::path& path, const NiftiHeader& header) {
  double needed = header.type.width * (header.is_complex ? 2.0 : 1.0);
  for (const std::size_t length : header.shape) needed *= static_cast<double>(length);
  const std::size_t room = fs::file_size(path) * (GzipReader(path).is_packed() ? max_deflate_ratio : 1);
  if (needed + static_cast<double>(header.offset) > static_cast<double>(room)) fail_as_damaged();
}

// The standard has time fourth and a vector's components fifth. Arrays are saved in other orders too, and
// what does not fit the standard stays unnamed.
std::vector<std::string> dimensions_of(const NiftiHeader& header) {
  std::vector<std::string> names{"x", "y", "z"};
  names.resize(header.shape.size());
  if (names.size() < 4) return names;
  const std::size_t fourth = header.shape[3];
  if (header.fourth_unit == "Hz" || header.fourth_unit == "rad/s") {
    if (header.is_complex) names[3] = "frequency";
  } else if (!header.is_complex && fourth >= fewest_phases) {
    names[3] = "time";
  }
  if (names.size() > 4 && header.shape[4] <= 3 &&
      (header.intent != NiftiHeader::Intent::other || fourth == 1 || !names[3].empty()))
    names[4] = "component";
  return names;
}

std::vector<double> ramp_of(std::size_t length, double start, double step) {
  std::vector<double> values;
  for (std::size_t i = 0; i < length; ++i) values.push_back(start + static_cast<double>(i) * step);
  return values;
}

void add_fourth_axis(const NiftiHeader& header, const std::string& name, Contents& contents) {
  const double step = header.steps[3], per_hertz = header.fourth_unit == "Hz" ? 1 : 2 * std::numbers::pi;
  // Writers leave the step at 1, and a first frequency at 0, when they are told none.
  if (name == "frequency" && (header.fourth_start > 0 || (step > 0 && step != 1 && header.shape[3] > 1)))
    contents.variables.push_back(
        in_memory("frequency", {header.shape[3]},
                  ramp_of(header.shape[3], header.fourth_start / per_hertz, step / per_hertz), "Hz"));
  const bool is_default = step == 1 && (header.fourth_unit.empty() || header.fourth_unit == "s" ||
                                        header.shape[3] <= most_phases + 1);
  if (name != "time" || step == 0 || is_default) return;
  contents.variables.push_back(in_memory("dt", {}, {step}, header.fourth_unit));
  if (header.fourth_unit.empty())
    contents.warnings.push_back(
        fmt::format("its header states no unit for the time step {:.6g}; if that is not in seconds, give {}",
                    step, flag("dt")));
}

// The largest distance between the places at which the two frames put a corner of the volume.
double distance_between(const VoxelFrame& a, const VoxelFrame& b, Shape shape) {
  shape.resize(3, 1);
  double farthest = 0;
  for (unsigned corner = 0; corner < 8; ++corner) {
    std::array<double, 3> apart{};
    for (std::size_t k = 0; k < a.rows.size(); ++k) {
      const std::size_t axis = k % 4, index = axis == 3 ? 1 : (corner >> axis & 1U) * (shape[axis] - 1);
      apart[k / 4] += (a.rows[k] - b.rows[k]) * static_cast<double>(index);
    }
    farthest = std::max(farthest, std::hypot(apart[0], apart[1], apart[2]));
  }
  return farthest;
}

void check_frames(const NiftiHeader& header, const std::string& unit, std::vector<std::string>& warnings) {
  if (!header.sform) return;
  const VoxelFrame& sform = *header.sform;
  const double apart = header.qform ? distance_between(sform, *header.qform, header.shape) : 0;
  if (apart > 0.1 * std::min({sform.step(0), sform.step(1), sform.step(2)}))
    warnings.push_back(fmt::format(
        "its sform and its qform disagree by up to {:.3g} {}; the sform is used, and exports get that", apart,
        unit));
  for (std::size_t axis = 0; axis < std::min<std::size_t>(3, header.shape.size()); ++axis) {
    if (header.shape[axis] == 1 || header.steps[axis] == 0 ||
        std::abs(sform.step(axis) / header.steps[axis] - 1) < 0.01)
      continue;
    const std::string spacing = fmt::format("d{:c}", static_cast<char>('x' + axis));
    warnings.push_back(
        fmt::format("its pixdim has {} = {:.6g}, but its sform {:.6g}; the first is used unless you give {}",
                    spacing, header.steps[axis], sform.step(axis), flag(spacing)));
  }
  if (!sform.has_right_angles())
    warnings.emplace_back(
        "by its sform, its axes are not at right angles, but the fit takes them to be; if the scan is really "
        "sheared, resample it");
}

// Some converters write a slice's thickness where its distance from the next belongs.
double slice_step(double step, const std::string& unit, const Sidecar& sidecar,
                  std::vector<std::string>& warnings) {
  const double millimetres = 1e3 * unit_named(unit)->factor;
  const auto is_step = [&](double length) { return std::abs(length / millimetres / step - 1) < 0.01; };
  if (!sidecar.slice_spacing || is_step(*sidecar.slice_spacing) ||
      !is_step(sidecar.slice_thickness.value_or(0)))
    return step;
  warnings.push_back(
      fmt::format("its header has the slices' thickness for dz, but by its JSON file they lie {:.6g} mm "
                  "apart; that is used unless you give {}",
                  *sidecar.slice_spacing, flag("dz")));
  return *sidecar.slice_spacing / millimetres;
}

void add_geometry(const NiftiHeader& header, const Sidecar& sidecar, Contents& contents) {
  const std::string unit = header.length_unit.empty() ? "mm" : header.length_unit;
  if (header.length_unit.empty())
    contents.warnings.push_back(
        fmt::format("its header states no unit of length, so the voxels' sizes are taken as mm, unless you "
                    "give {}, {} and {}",
                    flag("dx"), flag("dy"), flag("dz")));
  check_frames(header, unit, contents.warnings);
  const std::optional<VoxelFrame> frame = header.sform ? header.sform : header.qform;
  // Without a frame, the standard lays the voxels along the axes from 0.
  Orientation orientation{.space = 0};
  if (frame) orientation = {frame->rows, frame->space};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    double step = header.steps[axis] == 0 && header.sform ? header.sform->step(axis) : header.steps[axis];
    if (step == 0) continue;
    if (axis == 2) step = slice_step(step, unit, sidecar, contents.warnings);
    for (std::size_t row = 0; row < 3 && frame; ++row) orientation.to_world[4 * row + axis] /= step;
    if (axis >= header.shape.size()) continue;
    const std::string name(1, static_cast<char>('x' + axis));
    const std::size_t length = header.shape[axis];
    contents.variables.push_back(
        loaded_whole(name, {length}, false, [=](Part) { return ramp_of(length, 0, step); }));
    contents.variables.back().units = unit;
    contents.variables.front().scales[axis] = name;
  }
  contents.orientation = orientation;
}

}  // namespace

bool is_nifti(const fs::path& path) {
  const fs::path header = header_path(path);
  return is_nifti_header(GzipReader(header).read_some(longest_nifti_header), is_named(header, ".hdr"));
}

Contents nifti_contents(const fs::path& path) {
  const NiftiHeader header =
      parse_nifti_header(GzipReader(header_path(path)).read_some(longest_nifti_header));
  const std::optional<fs::path> data = !header.is_pair          ? header_path(path)
                                       : is_named(path, ".img") ? path
                                                                : partner_of(path, ".img", ".IMG");
  if (!data)
    throw InputError(fmt::format("is a header, and its voxels are missing; put {} beside it",
                                 in_quotes(without_gz(path).replace_extension(".img").filename().string())));
  for (const fs::path& file : {header_path(path), *data}) InputLog::note(file);
  check_length(*data, header);
  const std::vector<std::string> dimensions = dimensions_of(header);
  Contents contents;
  contents.format = Contents::Format::nifti;
  contents.variables.push_back(
      {"u", header.shape, header.is_complex,
       [=](const Slices& box, Part part) { return read_voxels(*data, header, box, part); }, dimensions,
       std::vector<std::string>(dimensions.size())});
  follow_intent(*data, header, contents);
  const Sidecar sidecar = read_sidecar(without_gz(path).replace_extension(".json"), contents.warnings);
  contents.series = sidecar.series;
  add_geometry(header, sidecar, contents);
  if (dimensions.size() > 3) add_fourth_axis(header, dimensions[3], contents);
  return contents;
}

}  // namespace sdpinn
