#include "common/files/formats/images/stack_plan.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "common/files/arrays/units.hpp"
#include "common/files/formats/images/tiff_file.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

using AxisKind = StackAxis::Kind;

// ImageJ's description has a line KEY=VALUE for each setting.
std::string imagej_setting(const std::string& description, const std::string& key) {
  const std::size_t line = description.find("\n" + key + "=");
  if (line == std::string::npos) return {};
  const std::size_t start = line + key.size() + 2;
  return replace_all(std::string(trim(description.substr(start, description.find('\n', start) - start))),
                     "\\u00B5", "u");
}

// Programs that know no scale write a screen's or a printer's dots per inch, some converted to centimetres.
bool is_of_a_device(double per_inch) {
  constexpr std::array usual{72, 75, 90, 96, 100, 120, 144, 150, 180, 200, 240, 300, 350, 400, 600, 1200};
  constexpr double rounding = 5e-4;  // 28.35 and 28.34 stand for 28.346
  return std::ranges::any_of(usual, [&](int dots) { return std::abs(per_inch / dots - 1) < rounding; });
}

// `unit` is that of x. The file's resolution is in pixels per unit.
void add_resolution(const TiffFile& file, const std::string& unit, const std::string& y_unit,
                    StackPlan& plan) {
  const std::optional<Unit> known = unit_named(unit);
  const double inches = known && known->factor >= 0.01 ? known->factor / unit_named("inch")->factor : NAN;
  if (!plan.has_spacing("dx") && is_of_a_device(file.resolution().x / inches)) {
    plan.warnings.push_back(fmt::format(
        "its resolution is a screen's or a printer's, {:.0f} dots per inch, and is not taken for the scene's",
        file.resolution().x / inches));
    return;
  }
  plan.add_spacing("dx", 1 / file.resolution().x, unit);
  plan.add_spacing("dy", 1 / file.resolution().y, y_unit);
}

void add_imagej_spacings(const TiffFile& file, StackPlan& plan) {
  const auto text = [&](const char* key) { return imagej_setting(file.description(), key); };
  const auto number = [&](const char* key) { return parse_number(text(key)).value_or(0); };
  const auto unit_along = [&](const char* key) { return text(key).empty() ? text("unit") : text(key); };
  if (!text("unit").empty() && !text("unit").starts_with("pixel")) {
    add_resolution(file, text("unit"), unit_along("yunit"), plan);
    plan.add_spacing("dz", number("spacing"), unit_along("zunit"));
    // ImageJ leaves out a spacing of exactly 1.
    plan.is_dz_implied = text("spacing").empty() && number("slices") > 1 && plan.has_spacing("dx");
    if (plan.is_dz_implied) plan.add_spacing("dz", 1, unit_along("zunit"));
    if (plan.is_dz_implied && number("frames") > 1)
      plan.warnings.push_back(fmt::format(
          "it states no spacing of its slices, by which ImageJ means 1 {}; if they lie otherwise, give {}",
          in_quotes(unit_along("zunit")), flag("dz")));
  }
  plan.add_spacing("dt", number("finterval"), text("tunit"));
  if (!plan.has_spacing("dt") && number("fps") > 0) {
    plan.add_spacing("dt", 1 / number("fps"), "");
    plan.warnings.push_back(
        fmt::format("it states no frame interval, but only fps = {:.6g}, which is ImageJ's rate of playback "
                    "and need not be the camera's; dt is taken from that unless you give {}",
                    number("fps"), flag("dt")));
  }
  // ImageJ's calibration function 0 is a straight line, which does not distort a wave.
  if (number("cf") != 0)
    plan.warnings.emplace_back(
        "ImageJ's curve from pixels to values is not applied; to apply it, save the stack with 32 bits");
}

StackPlan imagej_plan(const TiffFile& file) {
  const auto count = [&](const char* key) { return count_in(imagej_setting(file.description(), key)); };
  StackPlan plan;
  add_imagej_spacings(file, plan);
  // Colours within a page may be counted as its channels.
  const std::size_t channels = count("channels") == file.form().channels ? 1 : count("channels");
  plan.axes = {
      {AxisKind::time, count("frames")}, {AxisKind::slice, count("slices")}, {AxisKind::channel, channels}};
  if (std::ranges::all_of(plan.axes, [](const StackAxis& axis) { return axis.length == 1; }))
    plan.axes = {{AxisKind::unknown, count("images") == file.form().channels ? 1 : count("images")}};
  return plan;
}

// What stands between the two marks after "KEY": in a line of JSON.
std::string_view json_entry(std::string_view text, const std::string& key, char opening, char closing) {
  const std::size_t at = text.find('"' + key + "\":");
  if (at == std::string_view::npos) return {};
  const std::string_view rest = trim(text.substr(at + key.size() + 3));
  return rest.starts_with(opening) ? rest.substr(1, rest.find(closing, 1) - 1) : std::string_view();
}

// tifffile states the shape of the array that it saved, whose last axes are a page's.
StackPlan shaped_plan(const TiffFile& file) {
  const std::vector<std::string_view> lengths =
      words_of(json_entry(file.description(), "shape", '[', ']'), ", ");
  const std::string_view letters = json_entry(file.description(), "axes", '"', '"');
  const PictureForm& form = file.form();
  StackPlan plan;
  for (std::size_t k = 0; k < lengths.size(); ++k) {
    const char letter = letters.size() == lengths.size() ? letters[k] : 'Q';
    plan.axes.push_back({letter == 'T'   ? AxisKind::time
                         : letter == 'Z' ? AxisKind::slice
                         : letter == 'C' ? AxisKind::channel
                                         : AxisKind::unknown,
                         count_in(lengths[k])});
  }
  double per_page = 1;
  for (; !plan.axes.empty() && per_page < 1.0 * form.height * form.width * form.channels;
       plan.axes.pop_back())
    per_page *= static_cast<double>(plan.axes.back().length);
  return per_page == 1.0 * form.height * form.width * form.channels ? plan : StackPlan();
}

}  // namespace

std::size_t count_in(std::string_view text) {
  const double value = parse_number(text).value_or(1);
  return value >= 1 && value <= max_array_values ? static_cast<std::size_t>(value) : 1;
}

void StackPlan::add_spacing(const std::string& name, double value, const std::string& units) {
  if (value > 0 && std::isfinite(value) && !has_spacing(name))
    spacings.push_back(in_memory(name, {}, {value}, units));
}

bool StackPlan::has_spacing(const std::string& name) const {
  return std::ranges::count(spacings, name, &Variable::name) > 0;
}

StackPlan plan_of(const TiffFile& file) {
  const std::string& description = file.description();
  std::optional<StackPlan> ome = ome_plan(description, file.pages(), file.form().channels);
  StackPlan plan = ome ? std::move(*ome) : file.is_from_imagej() ? imagej_plan(file) : shaped_plan(file);
  // Dots per inch are a printer's, and say nothing of the scene.
  if (file.resolution().is_per_centimetre) add_resolution(file, "cm", "cm", plan);
  if (file.has_colour_palette() && !file.is_from_imagej())
    plan.warnings.emplace_back(
        "its pixels are indices into a palette of colours, and are read as they are; that is right for a "
        "colour scale, but not for a photograph, which should be saved as grey or RGB");
  std::erase_if(plan.axes, [](const StackAxis& axis) { return axis.length == 1; });
  return plan;
}

}  // namespace sdpinn
