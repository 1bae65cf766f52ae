#include "common/files/arrays/view.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/text.hpp"

namespace sdpinn {
namespace {

using Index = std::ptrdiff_t;

class Indexer {
 public:
  Indexer(const Variable& variable, const std::string& index) : variable_(variable), index_(index) {}

  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(fmt::format("the index {} does not fit {}: {}", in_quotes("[" + index_ + "]"),
                                 variable_.described(), cause));
  }

  void apply(const std::string& item, StoredAxis& axis) const {
    const std::vector<std::string> ends = split(item, ':');
    const auto length = static_cast<Index>(axis.whole_length);
    if (ends.size() > 3 || trim(item).empty()) fail("write it as in NumPy, such as [10:50, ::2, 0]");
    if (ends.size() == 1) {
      const Index at = number(item).value();
      if (at < -length || at >= length)
        fail(fmt::format("{} is beyond an axis of {}; indices count from 0", at, length));
      axis.slice = {static_cast<std::size_t>(at < 0 ? at + length : at), 1};
      axis.is_dropped = true;
      return;
    }
    const Index step = ends.size() == 3 ? number(ends[2]).value_or(1) : 1;
    if (step == 0) fail("a step is 0");
    const Index lowest = step > 0 ? 0 : -1, highest = length + lowest;
    const auto end = [&](const std::string& text, Index fallback) {
      const std::optional<Index> at = number(text);
      return at ? std::clamp(*at < 0 ? *at + length : *at, lowest, highest) : fallback;
    };
    const Index first = end(ends[0], step > 0 ? lowest : highest),
                last = end(ends[1], step > 0 ? highest : lowest);
    const Index count = (last - first + step + (step > 0 ? -1 : 1)) / step;
    if (count <= 0) fail(fmt::format("{} keeps nothing of an axis of {}", in_quotes(trim(item)), length));
    axis.slice = {static_cast<std::size_t>(first), static_cast<std::size_t>(count), step};
  }

 private:
  std::optional<Index> number(std::string_view text) const {
    if (trim(text).empty()) return std::nullopt;
    const double value = parse_number(trim(text)).value_or(NAN);
    if (!(std::abs(value) < 1e15) || value != std::floor(value))
      fail(in_quotes(trim(text)) + " is not a whole number");
    return static_cast<Index>(value);
  }

  const Variable& variable_;
  const std::string& index_;
};

// `values` holds the part `slices` of an array. Sets those within `box` to NaN, returns their number, and
// widens the bounding box `hull` to include `box`.
std::size_t mark_missing(const Slices& box, const Slices& slices, std::vector<double>& values, Slices& hull) {
  std::vector<std::size_t> places{0};
  for (std::size_t k = 0; k < slices.size(); ++k) {
    Shape within, deeper;
    for (std::size_t i = 0; i < slices[k].count; ++i) {
      if (slices[k].at(i) - box[k].first < box[k].count) within.push_back(i);
    }
    for (const std::size_t place : places) {
      for (const std::size_t i : within) deeper.push_back(place * slices[k].count + i);
    }
    places = std::move(deeper);
  }
  for (const std::size_t place : places) values[place] = NAN;
  if (places.empty()) return 0;
  if (hull.empty()) hull = box;
  for (std::size_t k = 0; k < box.size(); ++k) {
    const std::size_t first = std::min(hull[k].first, box[k].first);
    hull[k] = {first, std::max(hull[k].first + hull[k].count, box[k].first + box[k].count) - first};
  }
  return places.size();
}

void mark_gaps(const Variable& variable, const Slices& slices, const Slices& round_them,
               std::vector<double>& values, std::vector<std::string>& warnings) {
  const Gaps gaps = variable.gaps(round_them);
  std::size_t count = 0;
  Slices hull;
  for (const Slices& box : gaps.boxes) count += mark_missing(box, slices, values, hull);
  if (count == 0) return;
  if (count >= values.size())
    throw InputError(fmt::format("all of {} {}; save it again", in_quotes(variable.name), gaps.cause));
  std::vector<std::string> ranges;
  for (std::size_t k = 0; k < hull.size(); ++k)
    ranges.push_back(hull[k].count == variable.shape[k]
                         ? ":"
                         : fmt::format("{}:{}", hull[k].first, hull[k].first + hull[k].count));
  warnings.push_back(fmt::format("{:.3g}% of {}, within [{}], {}, and is taken as missing",
                                 100.0 * count / values.size(), in_quotes(variable.name),
                                 fmt::join(ranges, ", "), gaps.cause));
}

}  // namespace

View::View(const Variable& whole, const std::string& index_text) : variable(whole), index(index_text) {
  for (std::size_t k = 0; k < whole.shape.size(); ++k) {
    axes.push_back({whole.shape[k],
                    {0, whole.shape[k]},
                    false,
                    k < whole.dimensions.size() ? whole.dimensions[k] : "",
                    k < whole.scales.size() ? whole.scales[k] : ""});
  }
  if (index.empty()) return;
  const Indexer indexer(whole, index);
  std::vector<std::string> items = split(index, ',');
  if (items.size() > 1 && trim(items.back()).empty()) items.pop_back();
  const auto is_ellipsis = [](const std::string& item) { return trim(item) == "..."; };
  const std::size_t ellipses = std::ranges::count_if(items, is_ellipsis);
  if (ellipses > 1 || items.size() - ellipses > axes.size())
    indexer.fail("it has more entries than the array has axes");
  for (std::size_t axis = 0; const std::string& item : items) {
    if (is_ellipsis(item)) {
      axis += axes.size() + 1 - items.size();
    } else {
      indexer.apply(item, axes[axis++]);
    }
  }
}

Shape View::shape() const {
  Shape lengths;
  for (const StoredAxis& axis : axes) {
    if (!axis.is_dropped) lengths.push_back(axis.length());
  }
  return lengths;
}

Shape View::squeezed_shape() const {
  Shape lengths = shape();
  std::erase(lengths, 1);
  return lengths;
}

std::string View::described() const {
  return fmt::format("{} ({})", in_quotes(index.empty() ? variable.name : variable.name + "[" + index + "]"),
                     to_text(shape()));
}

std::vector<double> View::values(Part part, std::vector<std::string>* warnings) const {
  if (checked_size(shape(), described()) == 0) return {};
  Slices slices, box, within;
  for (const StoredAxis& axis : axes) {
    const Slice& slice = slices.emplace_back(axis.slice);
    const std::size_t low = std::min(slice.first, slice.at(slice.count - 1)),
                      high = std::max(slice.first, slice.at(slice.count - 1));
    box.push_back({low, high - low + 1});
    within.push_back({slice.first - low, slice.count, slice.step});
  }
  std::vector<double> numbers;
  if (variable.loads_steps) {
    numbers = variable.load(slices, part);
  } else {
    checked_size(counts_of(box), in_quotes(variable.name));
    numbers = variable.load(box, part);
    numbers = sliced({counts_of(box), std::move(numbers)}, within);
  }
  variable.packing.unpack(numbers);
  if (warnings != nullptr && variable.gaps) mark_gaps(variable, slices, box, numbers, *warnings);
  return numbers;
}

View choose_view(const Contents& contents, const std::string& text, const Variable* usual) {
  const std::size_t bracket = text.rfind('[');
  const auto is_its_name = [&](const Variable& variable) {
    return variable.name.ends_with(text.substr(text.starts_with('/') ? 1 : 0));
  };
  if (!text.ends_with(']') || bracket == std::string::npos ||
      std::ranges::any_of(contents.variables, is_its_name))
    return View(choose_field(contents, text));
  const std::string name(trim(text.substr(0, bracket)));
  return View(name.empty() && usual != nullptr ? *usual : choose_field(contents, name),
              text.substr(bracket + 1, text.size() - bracket - 2));
}

std::optional<View> view_named(const Contents& contents, const std::string& text, const Variable& field) {
  if (const Variable* whole = contents.named(text)) return View(*whole);
  const std::size_t bracket = text.ends_with(']') ? text.rfind('[') : std::string::npos;
  const std::string name(trim(text.substr(0, bracket)));
  const std::string index =
      bracket == std::string::npos ? "" : text.substr(bracket + 1, text.size() - bracket - 2);
  if (name.empty()) return View(field, index);
  const std::vector<std::string> wanted = Variable{name, {}, false, {}}.parts();
  std::vector<const Variable*> matches;
  std::vector<std::string> names;
  for (const Variable& variable : contents.variables) {
    const std::vector<std::string> parts = variable.parts();
    if (parts == wanted) return View(variable, index);
    if (parts.size() < wanted.size() || !std::equal(wanted.rbegin(), wanted.rend(), parts.rbegin())) continue;
    matches.push_back(&variable);
    names.push_back(variable.described());
  }
  if (matches.size() > 1)
    throw InputError(fmt::format("{} could be {}; give its full name", in_quotes(name), listed(names)));
  return matches.empty() ? std::nullopt : std::optional(View(*matches.front(), index));
}

}  // namespace sdpinn
