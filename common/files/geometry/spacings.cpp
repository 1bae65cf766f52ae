#include "common/files/geometry/spacings.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/files/arrays/units.hpp"
#include "common/files/formats/table.hpp"
#include "common/files/geometry/point_lists.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

std::string spacing_flag(char letter) { return flag(fmt::format("d{}", letter)); }

std::vector<double> steps_of(const std::vector<double>& values) {
  std::vector<double> steps;
  for (std::size_t i = 1; i < values.size(); ++i) steps.push_back(values[i] - values[i - 1]);
  return steps;
}

// A stated spacing can stand in for such coordinates, and then only the cause is told.
class BadCoordinates : public InputError {
 public:
  BadCoordinates(const std::string& cause, const std::string& advice)
      : InputError(cause + "; " + advice), cause_length_(cause.size()) {}
  std::string_view cause() const { return {what(), cause_length_}; }

 private:
  std::size_t cause_length_;
};

std::string unevenness_of(const Axis& axis) {
  const auto [least, most] = std::ranges::minmax(steps_of(axis.uneven));
  return fmt::format("{} are uneven, with steps from {:.6g} to {:.6g}", axis.source, least, most);
}

// Beside a stated spacing, uneven times count only if they show frames that were dropped. Otherwise they were
// rounded, or stamped as the frames arrived.
bool shows_dropped_frames(const std::vector<double>& times, double step) {
  const std::vector<double> steps = steps_of(times);
  return std::ranges::min(steps) > 0.6 * step && std::ranges::max(steps) > 1.5 * step &&
         std::ranges::min(steps) < 1.2 * step;
}

std::vector<double> in_whole_steps(const std::vector<double>& times, double step) {
  std::vector<double> whole{times.front()};
  for (const double gap : steps_of(times)) whole.push_back(whole.back() + step * std::round(gap / step));
  return whole;
}

}  // namespace

void Spacings::adopt(Coordinates& coordinates) {
  if (coordinates.doubt && std::ranges::count(warnings_, *coordinates.doubt) == 0)
    warnings_.push_back(*coordinates.doubt);
  if (coordinates.unit == "s") time_unit_ = "s";
  if (coordinates.unit.empty() || coordinates.unit == "s") return;
  if (length_unit_.empty()) length_unit_ = coordinates.unit;
  if (length_unit_ == coordinates.unit) return;
  const double factor = unit_named(coordinates.unit)->factor / unit_named(length_unit_)->factor;
  for (double& value : coordinates.values) value *= factor;
  coordinates.conversion += fmt::format(", from {} to {}", coordinates.unit, length_unit_);
  coordinates.unit = length_unit_;
}

// Solvers often save the edges of their cells, or the time after their last frame.
void Spacings::drop_extra_end(char letter, Coordinates& coordinates) {
  std::vector<double>& values = coordinates.values;
  if (values.size() != stored_[letter].whole_length + 1 || !is_ramp(values)) return;
  for (std::size_t i = 0; letter != 't' && i + 1 < values.size(); ++i)
    values[i] = (values[i] + values[i + 1]) / 2;
  values.pop_back();
  warnings_.push_back(fmt::format(
      "the coordinates {} have one value more than the axis {}, so {}", coordinates.source, letter,
      letter == 't' ? "the last is left out" : "they are taken for the edges of its cells"));
}

std::vector<double> Spacings::taken(Coordinates coordinates, char letter) {
  const StoredAxis& axis = stored_[letter];
  if (letter != 'p' && letter != 'f' && !clues_.options.axes.empty()) drop_extra_end(letter, coordinates);
  if (!coordinates.fits(axis)) {
    throw BadCoordinates(
        fmt::format("the coordinates {} do not fit {} with axes {}, which has {} along {}",
                    coordinates.source, clues_.field.described(), stored_.letters, axis.length(), letter),
        "check " + flag("axes") +
            (letter == 'p' || letter == 'f' ? "" : ", or give " + spacing_flag(letter)));
  }
  adopt(coordinates);
  // Coordinates may cover the whole axis, as a file's do, or only the selected part, as an option's may.
  std::vector<double> values = std::move(coordinates.values);
  if (values.size() == axis.whole_length) values = sliced({{axis.whole_length}, values}, {axis.slice});
  if (!std::ranges::all_of(values, [](double value) { return std::abs(value) < 1e100; }))
    throw BadCoordinates(fmt::format("the coordinates {} have missing values", coordinates.source),
                         "fill them in, or give the spacings");
  return values;
}

Axis Spacings::required(char letter, const std::optional<Axis>& axis, const std::string& advice) const {
  if (axis) return *axis;
  if (clues_.contents.bad_label) throw InputError(*clues_.contents.bad_label);
  throw NeedsOption(fmt::format("the spacing d{0} is missing; give {1}, or save a number d{0} or a "
                                "coordinate vector {0} in the file{2}",
                                letter, spacing_flag(letter), advice),
                    letter == 't'   ? "input.dt"
                    : letter == 'x' ? "input.dx"
                    : letter == 'y' ? "input.dy"
                                    : "input.dz",
                    "1");
}

std::optional<Axis> Spacings::stated(char letter, const std::optional<double>& flag) {
  const StoredAxis& axis = stored_[letter];
  std::optional<Coordinates> coordinates = clues_.coordinates(letter, &axis);
  if (flag) return by_spacing(letter, {{*flag}, spacing_flag(letter), true}, coordinates);
  if (coordinates && coordinates->is_from_option) return by_coordinates(letter, *coordinates);
  // A plane's axis may be the file's z.
  const bool is_z = letter != 't' && letter_of(axis.name) == 'z' && clues_.spacing('z');
  if (is_z) coordinates = clues_.coordinates('z', &axis);
  std::optional<Coordinates> spacing = clues_.spacing(is_z ? 'z' : letter);
  if (!spacing && !coordinates) spacing = clues_.other_spacing(letter);
  if (spacing) return by_spacing(letter, *spacing, coordinates);
  return coordinates ? std::optional(by_coordinates(letter, *coordinates)) : std::nullopt;
}

std::optional<Axis> Spacings::by_length(char letter) {
  const Variable* vector = clues_.vector_as_long_as(stored_[letter]);
  if (vector == nullptr) return std::nullopt;
  Axis axis = by_coordinates(letter, clues_.converted(letter, View(*vector)));
  axis.source += fmt::format(": {}, by its length", in_quotes(vector->name));
  return axis;
}

Axis Spacings::by_spacing(char letter, Coordinates spacing, const std::optional<Coordinates>& coordinates) {
  if (!(spacing.values[0] > 0) || std::isinf(spacing.values[0])) {
    throw InputError(fmt::format("the spacing d{0} is {1}, but must be positive; give the right one with {2}",
                                 letter, spacing.values[0], spacing_flag(letter)));
  }
  const std::ptrdiff_t stride = stored_[letter].slice.step;
  if (letter == 't' && stride < 0)
    throw InputError("the index runs backwards in time; give it a positive step");
  adopt(spacing);
  const bool is_flag = spacing.is_from_option;
  const double step = spacing.values[0] * (is_flag ? 1 : std::abs(static_cast<double>(stride)));
  Axis axis{static_cast<int>(stored_[letter].length()), 0, step, spacing.source + spacing.conversion};
  if (!coordinates) return axis;
  const auto pass_over = [&](std::string_view cause) {
    warnings_.push_back(fmt::format("{}; d{} is used instead", cause, letter));
    return axis;
  };
  Axis own;
  try {
    Coordinates beside = *coordinates;
    if (is_flag) beside.doubt.reset();
    own = measured(letter, std::move(beside));
  } catch (const BadCoordinates& error) {
    return pass_over(error.cause());
  }
  if (!own.uneven.empty()) {
    if (letter != 't' || !shows_dropped_frames(own.uneven, step)) return pass_over(unevenness_of(own));
    if (is_flag) axis.uneven = in_whole_steps(own.uneven, step);
    return is_flag ? axis : own;
  }
  if (std::abs(std::abs(own.step) - step) <= 0.01 * step)
    return {axis.length, own.origin, std::copysign(step, own.step), axis.source, true};
  if (is_flag) return axis;
  throw InputError(fmt::format("{} is {:.6g}, but the spacing of {} is {:.6g}; say which is right with {}",
                               axis.source, step, own.source, own.step, spacing_flag(letter)));
}

Axis Spacings::measured(char letter, Coordinates coordinates) {
  adopt(coordinates);
  const std::vector<double> values = taken(coordinates, letter);
  const std::string name = fmt::format("the coordinates {}", letter);
  const int length = static_cast<int>(values.size());
  Axis axis{length, values.front(), (values.back() - values.front()) / (length - 1), name, true};
  if (axis.step == 0 || (letter == 't' && axis.step < 0)) {
    throw BadCoordinates(fmt::format("the spacing of {} is {:.6g}, but must be positive", name, axis.step),
                         "correct them, or give " + spacing_flag(letter));
  }
  double worst = 0;
  for (int i = 1; i < length; ++i) worst = std::max(worst, std::abs(values[i] - axis.at(i)));
  if (worst > unevenness_allowed * std::abs(axis.step)) {
    axis.uneven = values;
    return axis;
  }
  axis.source += coordinates.conversion;
  if (axis.step < 0)
    warnings_.push_back(fmt::format(
        "{} fall; the maps keep the array's order, so a velocity along {} changes sign", name, letter));
  return axis;
}

Axis Spacings::by_coordinates(char letter, const Coordinates& coordinates) {
  Axis axis = measured(letter, coordinates);
  if (axis.uneven.empty()) return axis;
  const std::string cause = unevenness_of(axis);
  const auto turn =
      std::ranges::adjacent_find(axis.uneven, [&](double a, double b) { return (b - a) * axis.step <= 0; });
  if (turn != axis.uneven.end()) {
    throw InputError(fmt::format(
        "{}, and {:.6g} follows {:.6g}; correct them, or {}", cause, turn[1], turn[0],
        letter == 't'
            ? fmt::format("give {} if they are only rounded", flag("dt"))
            : fmt::format("if the sensors are listed out of order, give {} with p for them", flag("axes"))));
  }
  if (letter == 't') return axis;
  if (std::ranges::count_if(stored_.letters, is_spatial) > 2) {
    throw InputError(
        fmt::format("{}; put the volume on an even grid, with NaN where nothing was measured, or "
                    "give {} if they are only rounded",
                    cause, spacing_flag(letter)));
  }
  warnings_.push_back(
      fmt::format("{}, so each sensor is taken where they say; if they are only rounded, give {}", cause,
                  spacing_flag(letter)));
  return axis;
}

}  // namespace sdpinn
