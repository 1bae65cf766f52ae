#include "common/files/series.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "common/file_error.hpp"
#include "common/files/field_kind.hpp"
#include "common/files/formats/images/frame_names.hpp"
#include "common/files/geometry/axes.hpp"
#include "common/files/geometry/scanner_frame.hpp"
#include "common/observation.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

// How far the second file's slices lie beyond the first's, along their own z.
std::optional<double> slice_offset(const Contents& first, const Contents& other) {
  if (!first.orientation || !other.orientation) return std::nullopt;
  const auto &from = first.orientation->to_world, &to = other.orientation->to_world;
  double along = 0, squares = 0;
  for (std::size_t row = 0; row < 12; row += 4) {
    along += (to[row + 3] - from[row + 3]) * from[row + 2];
    squares += from[row + 2] * from[row + 2];
  }
  return along / squares;
}

// Whether the number of files suits the group `counted`, and the field's shape suits the other groups.
bool may_count(std::size_t counted, std::vector<AxisGroup> groups, const View& field, std::size_t files) {
  const AxisGroup own = groups[counted];
  groups.erase(groups.begin() + static_cast<std::ptrdiff_t>(counted));
  const Shape lengths = groups.size() == field.shape().size() ? field.shape() : field.squeezed_shape();
  if (lengths.size() != groups.size()) return false;
  const auto suits = [](const AxisGroup& group, std::size_t length) {
    return group == "c" ? length <= most_components : group != "t" || length >= fewest_phases;
  };
  for (std::size_t k = 0; k < groups.size(); ++k) {
    if (!suits(groups[k], lengths[k])) return false;
  }
  if (own == "c") return files <= most_components || files % most_components == 0;
  const auto has_its_name = [&](const StoredAxis& axis) {
    return axis.length() > 1 && own.find(letter_of(axis.name)) != std::string::npos;
  };
  return suits(own, files) && std::ranges::none_of(field.axes, has_its_name);
}

// The array `first` stacked over all the files, which are opened only when values are loaded.
Variable stacked_variable(const Series& series, const Variable& first, const std::string& dimension) {
  Variable all = first;
  all.dimensions.resize(first.shape.size());
  all.scales.resize(first.shape.size());
  // The files take the place of an axis of length 1.
  std::ranges::replace_if(
      all.dimensions,
      [&](const std::string& name) { return !name.empty() && letter_of(name) == letter_of(dimension); }, "");
  all.shape.insert(all.shape.begin(), series.paths.size());
  all.dimensions.insert(all.dimensions.begin(), dimension);
  all.scales.insert(all.scales.begin(), "");
  all.packing = {};
  all.gaps = {};
  all.loads_steps = false;
  all.load = [series, name = first.name, shape = first.shape, is_complex = first.is_complex](
                 const Slices& box, Part part) {
    std::vector<double> values;
    for (std::size_t k = box[0].first; k < box[0].first + box[0].count; ++k) {
      const Contents own = series.open(k);
      const Variable* array = own.named(name);
      if (array == nullptr || array->shape != shape || array->is_complex != is_complex)
        throw InputError(
            fmt::format("{} has no array like the first file's {} ({}); name only the files of one series",
                        series.paths[k].string(), in_quotes(name), to_text(shape)));
      View view(*array);
      for (std::size_t axis = 0; axis < shape.size(); ++axis) view.axes[axis].slice = box[axis + 1];
      std::vector<std::string> gaps;
      std::ranges::copy(view.values(part, &gaps), std::back_inserter(values));
    }
    return values;
  };
  return all;
}

// Each file's time, frequency or position along the axis `letter`, if all state one. Throws InputError if the
// files lie on different voxels.
std::optional<Variable> coordinates_of_files(const Series& series, const Contents& first,
                                             const Variable& field, char letter) {
  const std::vector<std::string> names = letter == 't'   ? std::vector<std::string>{"t", "time"}
                                         : letter == 'f' ? std::vector<std::string>{"f", "freq", "frequency"}
                                                         : std::vector<std::string>{{letter}};
  const auto is_number = [](const Variable& found) {
    return found.squeezed_shape().empty() && !found.is_complex;
  };
  const Variable* number = first.companion(field, names, is_number);
  std::vector<double> values;
  for (std::size_t k = 0; k < series.paths.size(); ++k) {
    const Contents own = series.open(k);
    const std::optional<double> offset = letter == 'z' ? slice_offset(first, own) : std::nullopt;
    const Variable *array = own.named(field.name),
                   *stated = number == nullptr ? nullptr : own.named(number->name);
    try {
      if (array != nullptr && !offset) require_same_voxels(own, *array, first, field);
    } catch (const InputError& error) {
      throw FileError(series.paths[k], error.what());
    }
    if (offset || (stated != nullptr && is_number(*stated)))
      values.push_back(offset ? *offset : stated->values()[0]);
  }
  if (values.size() < series.paths.size() || values.front() == values.back()) return std::nullopt;
  const Variable* with_unit = letter == 'z' && first.orientation ? first.named("x") : number;
  return in_memory(number == nullptr ? names[0] : number->name, {values.size()}, values,
                   with_unit == nullptr ? "" : with_unit->units);
}

Series in_order(const Series& series, std::vector<std::string>& warnings) {
  Series ordered{in_natural_order(series.paths, warnings), {}};
  std::vector<std::size_t> places;
  for (const auto& path : ordered.paths)
    places.push_back(std::ranges::find(series.paths, path) - series.paths.begin());
  ordered.open = [open = series.open, places](std::size_t k) { return open(places[k]); };
  return ordered;
}

}  // namespace

std::optional<std::size_t> group_of_files(const Series& series, const ReadOptions& options) {
  const std::vector<AxisGroup> groups = groups_in(options.axes);
  if (series.paths.size() < 2 || groups.empty()) return std::nullopt;
  const Contents first = series.open(0);
  const View field = choose_field_and_amplitude(first, options).view;
  const Shape shape = field.shape();
  if (groups.size() == field.squeezed_shape().size()) return std::nullopt;
  const auto place_of = [&](const AxisGroup& group) {
    const std::size_t place = std::ranges::find(groups, group) - groups.begin();
    return place < groups.size() ? std::optional(place) : std::nullopt;
  };
  const auto c = place_of("c"), t = place_of("t"), z = place_of("z");
  if (groups.size() == shape.size()) {
    if (c && (shape[*c] == 1 || shape[*c] > most_components)) return c;
    if (t && shape[*t] == 1) return t;
    // Planes in one place are recordings.
    return z && shape[*z] == 1 && slice_offset(first, series.open(1)).value_or(0) != 0 ? z : std::nullopt;
  }
  // The letters may be those of the array before an index took its part, or before its grid was flattened.
  if ((!field.index.empty() && groups.size() == field.axes.size()) ||
      (first.companion(field.variable, "nx") != nullptr && field.squeezed_shape().size() <= 2 &&
       first.companion(field.variable, "ny") != nullptr))
    return c;
  std::vector<AxisGroup> likely{"c", "r"};
  std::ranges::copy_if(groups, std::back_inserter(likely),
                       [](const AxisGroup& group) { return group.size() > 1; });
  likely.insert(likely.end(), {"f", "t", "z", "y", "x"});
  // A vector of frequencies in the file means that its own array has that axis.
  if (first.companion(field.variable, {"f", "freq", "frequency"},
                      [](const Variable& f) { return !f.squeezed_shape().empty(); }) != nullptr)
    std::erase(likely, "f");
  for (const AxisGroup& group : likely) {
    if (const auto place = place_of(group); place && may_count(*place, groups, field, series.paths.size()))
      return place;
  }
  return c;
}

std::optional<std::string> axes_as_phases(const Series& series, const ReadOptions& options) {
  if (std::ssize(series.paths) < fewest_phases || std::ssize(series.paths) > most_phases + 1 ||
      !options.axes.empty() || !options.frequency || options.dt || !options.phase_unit.empty() ||
      !options.amplitude.empty() || !options.var.empty())
    return std::nullopt;
  const Contents first = series.open(0);
  if (first.format != Contents::Format::nifti || first.variables.front().is_complex) return std::nullopt;
  std::string letters;
  for (const StoredAxis& axis : View(first.variables.front()).axes) {
    if (axis.length() > 1) letters += letter_of(axis.name);
  }
  return letters.find_first_not_of("xyzc") == std::string::npos ? std::optional(letters + 't') : std::nullopt;
}

Contents stacked(const Series& series, std::size_t group, ReadOptions& options) {
  std::vector<std::string> warnings;
  const Series ordered = in_order(series, warnings);
  Contents contents = ordered.open(0);
  const View field = choose_field_and_amplitude(contents, options).view;
  std::vector<AxisGroup> groups = groups_in(options.axes);
  const AxisGroup counted = groups[group];
  const char letter = counted.size() == 1 ? counted[0] : '?';
  // Only the long axes keep their letters.
  const bool letters_all = groups.size() == field.shape().size();
  if (!letters_all) groups.erase(groups.begin() + static_cast<std::ptrdiff_t>(group));
  std::vector<AxisGroup> kept{counted};
  for (std::size_t k = 0; k < groups.size(); ++k) {
    if (groups.size() != field.shape().size() || field.shape()[k] > 1) kept.push_back(groups[k]);
  }
  options.axes = text_of(kept);
  const std::string name = field.variable.name;
  options.var = field.index.empty() ? name : fmt::format("{}[:, {}]", name, field.index);

  const std::optional<Variable> coordinates = coordinates_of_files(ordered, contents, field.variable, letter);
  std::vector<std::string> unheard;
  if (!coordinates && letter != '?' &&
      places_in_time(ordered.paths, unheard).back() + 1 != ordered.paths.size())
    warnings.push_back(
        fmt::format("the numbers in the files' names skip some, but the files are taken as evenly spaced "
                    "along {}; check that none is missing",
                    letter));
  // Along an axis of space, each file has its own part of the masks and maps too.
  for (Variable& variable : contents.variables) {
    if (variable.name == name || (is_spatial(letter) && variable.squeezed_shape().size() > 1))
      variable = stacked_variable(ordered, variable, letter == '?' ? "" : counted);
  }
  if (coordinates) {
    std::erase_if(contents.variables,
                  [&](const Variable& variable) { return variable.name == coordinates->name; });
    contents.variables.push_back(*coordinates);
  }
  contents.is_stored_dataset = false;
  std::ranges::move(warnings, std::back_inserter(contents.warnings));
  return contents;
}

}  // namespace sdpinn
