// A TIFF stack as one array, with an axis for each of its frames, slices, channels and series.
#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "common/files/arrays/bytes.hpp"
#include "common/files/formats/formats.hpp"
#include "common/files/formats/images/stack_plan.hpp"
#include "common/files/formats/images/tiff_file.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

double places_in(const StackPlan& plan) {
  double places = 1;
  for (const StackAxis& axis : plan.axes) places *= static_cast<double>(axis.length);
  return places;
}

// A recording that was cut short keeps its whole frames, and one that was appended to gains more.
void fit_to_pages(StackPlan& plan, std::size_t pages) {
  const double stated = places_in(plan);
  if (!plan.pages.empty() || stated == static_cast<double>(pages)) return;
  if (plan.axes.empty()) {
    plan.axes.push_back({StackAxis::Kind::unknown, pages});
    return;
  }
  const double per_step = stated / static_cast<double>(plan.axes.front().length);
  if (per_step > static_cast<double>(pages)) fail_as_damaged();
  plan.axes.front().length = pages / static_cast<std::size_t>(per_step);
  plan.warnings.push_back(
      fmt::format("its description counts {:.0f} pages, but it has {}; its first axis is taken to be {} long",
                  stated, pages, plan.axes.front().length));
}

// Programs call the pages of a plain stack slices, or even channels, whatever they are.
void find_time(StackPlan& plan) {
  using Kind = StackAxis::Kind;
  const auto first = [&](Kind kind) { return std::ranges::find(plan.axes, kind, &StackAxis::kind); };
  const auto unknown = std::ranges::count(plan.axes, Kind::unknown, &StackAxis::kind);
  if (first(Kind::time) != plan.axes.end() || unknown > 1) return;
  const auto axis = unknown == 1            ? first(Kind::unknown)
                    : plan.axes.size() == 1 ? plan.axes.begin()
                                            : first(Kind::slice);
  if (axis == plan.axes.end() || axis->kind == Kind::series) return;
  const bool is_in_doubt = axis->kind == Kind::channel ||
                           (axis->kind == Kind::slice && plan.has_spacing("dz") && !plan.is_dz_implied);
  if (is_in_doubt && !plan.has_spacing("dt"))
    plan.warnings.push_back(
        fmt::format("it has no frames, so its {} {} are taken for frames in time unless {} says otherwise",
                    axis->length, axis->kind == Kind::slice ? "slices" : "channels", flag("axes")));
  axis->kind = Kind::time;
}

// The flat indices of the stack's places that lie within a box, in row-major order.
std::vector<std::size_t> places_within(const Slices& box, const std::vector<StackAxis>& axes) {
  std::vector<std::size_t> places{0};
  for (std::size_t k = 0; k < axes.size(); ++k) {
    std::vector<std::size_t> deeper;
    for (const std::size_t place : places) {
      for (std::size_t i = 0; i < box[k].count; ++i) deeper.push_back(place * axes[k].length + box[k].at(i));
    }
    places = std::move(deeper);
  }
  return places;
}

}  // namespace

Contents tiff_contents(const std::filesystem::path& path, std::string_view bytes) {
  const auto file = std::make_shared<TiffFile>(path);
  const PictureForm form = file->form();
  const Shape page_shape{form.height, form.width, form.channels};
  const std::size_t page_values = checked_size(page_shape, "a page");
  StackPlan plan = plan_of(*file);
  // Beyond 4 GB, ImageJ lists the first page alone, and the pixels of the others follow its own.
  const bool runs_on = file->pages() == 1 && plan.pages.empty() && !plan.axes.empty() && file->raw();
  if (!runs_on) fit_to_pages(plan, file->pages());
  if (runs_on && places_in(plan) * page_values * file->raw()->type.width > bytes.size()) fail_as_damaged();
  find_time(plan);
  if (plan.axes.empty()) plan.axes.emplace_back();

  const auto read_page = [=, pages = plan.pages](std::size_t place) {
    if (runs_on) {
      const auto& [start, type] = *file->raw();
      return type.decode(slice(bytes, start + place * page_values * type.width, page_values * type.width));
    }
    const std::size_t page = pages.empty() ? place : pages[place];
    return page == StackPlan::no_page ? std::vector<double>(page_values, NAN) : file->read_page(page);
  };
  const auto load = [=, axes = plan.axes](Slices box, Part) {
    if (form.channels == 1) box.push_back({0, 1});
    std::vector<double> values;
    values.reserve(checked_size(counts_of(box), "the stack"));
    for (const std::size_t place : places_within(box, axes)) {
      const std::vector<double> part = sliced({page_shape, read_page(place)}, {box.end() - 3, box.end()});
      values.insert(values.end(), part.begin(), part.end());
    }
    return values;
  };
  Variable stack{"stack", {}, false, load};
  stack.loads_steps = true;
  const auto add_axis = [&](std::size_t length, const char* name) {
    stack.shape.push_back(length);
    stack.dimensions.emplace_back(name);
  };
  // Channels are named "signal", since letter_of takes "channel" for a place along a line.
  constexpr std::array names{"", "time", "z", "signal", "series"};
  for (const StackAxis& axis : plan.axes)
    add_axis(axis.length, names.at(static_cast<std::size_t>(axis.kind)));
  // A single page may be a line's record, as (x, t) or (t, x), so its axes stay unnamed.
  const bool is_one_page = places_in(plan) == 1;
  add_axis(form.height, is_one_page ? "" : "y");
  add_axis(form.width, is_one_page ? "" : "x");
  if (form.channels > 1) add_axis(form.channels, "colour");

  Contents contents;
  contents.format = Contents::Format::tiff;
  contents.variables = std::move(plan.spacings);
  contents.variables.insert(contents.variables.begin(), std::move(stack));
  contents.warnings = std::move(plan.warnings);
  contents.shows_zero_as_white = file->shows_zero_as_white();
  if (file->is_turned()) contents.warnings.emplace_back(turned_picture_warning);
  return contents;
}

}  // namespace sdpinn
