#include "common/files/layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <optional>

#include "common/text.hpp"

namespace sdpinn {
namespace {

// In steps: coordinates that were printed with few digits stay within it, and a skipped sample does not.
constexpr double unevenness_allowed = 0.05;

class LayoutFinder {
 public:
  LayoutFinder(const Contents& contents, const Variable& field, const ReadOptions& options,
               std::vector<std::string>& warnings)
      : contents_(contents),
        field_(field),
        options_(options),
        warnings_(warnings),
        shape_(field.squeezed_shape()) {}

  Layout find() {
    axes_ = find_axes();
    check_lengths();
    const bool is_line = axes_.size() == 2;
    Layout layout;
    layout.axes = axes_;
    if (axes_.find('x') == std::string::npos) {
      layout.x = required('y', known_axis('y', options_.dy ? options_.dy : options_.dx));
    } else {
      layout.x = required('x', known_axis('x', options_.dx));
    }
    if (!is_line) {
      const Axis like_x{length_of('y'), 0, std::abs(layout.x.step), "as dx"};
      layout.y = known_axis('y', options_.dy).value_or(like_x);
      if (options_.dx && !options_.dy && std::abs(layout.y.step) != like_x.step) {
        warnings_.push_back(
            fmt::format("--dx leaves the file's dy = {:.6g} as it is; give --dy too", layout.y.step));
      }
    }
    layout.t = required('t', known_axis('t', options_.dt));
    return layout;
  }

 private:
  const Variable* coordinates(char letter) const {
    const Variable* found = contents_.companion(field_, std::string(1, letter));
    if (letter == 't' && (found == nullptr || found->squeezed_shape().size() != 1)) {
      found = contents_.companion(field_, "time");
    }
    return found != nullptr && found->squeezed_shape().size() == 1 ? found : nullptr;
  }

  int length_of(char letter) const { return static_cast<int>(shape_[axes_.find(letter)]); }

  std::string find_axes() const {
    if (!options_.axes.empty()) return stated_axes(options_.axes);
    if (!contents_.axes.empty()) return stated_axes(contents_.axes);
    const bool is_own_format = contents_.format == Contents::Format::hdf5 && field_.name == "u";
    // A lone frame of a plane must not pass for a line.
    if (field_.shape.size() == 3 && shape_.size() < 3 && (is_own_format || field_.shape[2] == 1))
      return stated_axes("xyt");
    if (shape_.size() != 2 && shape_.size() != 3) {
      throw InputError(
          fmt::format("{} is no field, which has the axes x and t, or x, y and t", field_.described()));
    }
    const std::vector<std::string> orders = possible_orders();
    const char* usual = shape_.size() == 2 ? "xt" : "xyt";
    if (orders.size() == 1) return orders.front();
    const bool time_is_last =
        std::ranges::all_of(orders, [](const std::string& order) { return order.back() == 't'; });
    const bool last_is_longest = shape_.back() > *std::max_element(shape_.begin(), shape_.end() - 1);
    const bool is_square_scan = shape_.size() == 3 && shape_[0] == shape_[1] && shape_[1] != shape_[2];
    const bool is_too_short = shape_.back() < min_frames;  // check_lengths says so, and mentions --axes
    if (orders.front() == usual &&
        (is_own_format || time_is_last || last_is_longest || is_square_scan || is_too_short)) {
      return usual;
    }
    throw InputError(
        fmt::format("the axes of {} could be {}; say which with --axes", field_.described(), listed(orders)));
  }

  // Those that agree with the lengths of the coordinate vectors, the usual one first.
  std::vector<std::string> possible_orders() const {
    using Orders = std::vector<std::string>;
    const Orders all =
        shape_.size() == 2 ? Orders{"xt", "tx"} : Orders{"xyt", "yxt", "txy", "tyx", "xty", "ytx"};
    Orders orders = all;
    for (const char letter : all.front()) {
      const Variable* vector = coordinates(letter);
      if (vector == nullptr) continue;
      std::erase_if(orders, [&](const std::string& order) {
        return shape_[order.find(letter)] != vector->squeezed_shape()[0];
      });
    }
    return orders.empty() ? all : orders;
  }

  std::string stated_axes(const std::string& stated) const {
    std::string axes = lower_case(stated), sorted = axes;
    std::sort(sorted.begin(), sorted.end());
    if (sorted != "tx" && sorted != "ty" && sorted != "txy") {
      throw InputError(
          fmt::format("--axes is {}, but must be x, t and for a plane y, once each and in the array's "
                      "order, such as xyt, tyx or tx",
                      in_quotes(stated)));
    }
    if (axes.size() == shape_.size()) return axes;
    if (axes.size() != field_.shape.size()) {
      throw InputError(
          fmt::format("--axes {} does not fit {}; give a letter for each axis", axes, field_.described()));
    }
    if (field_.shape[axes.find('t')] == 1) fail_for_frames(axes, 1);
    if (shape_.size() < 2)
      throw InputError(field_.described() + " has a single location; a line or a plane is needed");
    axes.erase(std::ranges::find(field_.shape, 1U) - field_.shape.begin(), 1);
    return axes;
  }

  [[noreturn]] void fail_for_frames(const std::string& axes, int frames) const {
    throw InputError(
        fmt::format("too few frames: {} with axes {} has {}, and at least {} are needed; if time is "
                    "another axis, give --axes",
                    field_.described(), axes, frames, min_frames));
  }

  void check_lengths() const {
    if (length_of('t') < min_frames) fail_for_frames(axes_, length_of('t'));
    for (const char letter : axes_) {
      if (length_of(letter) >= min_locations_per_axis) continue;
      throw InputError(fmt::format("too few locations: {} has {} along {}, and at least {} are needed",
                                   field_.described(), length_of(letter), letter, min_locations_per_axis));
    }
  }

  static Axis required(char letter, const std::optional<Axis>& axis) {
    if (axis) return *axis;
    throw InputError(
        fmt::format("the spacing d{0} is missing; give --d{0}, or save a number d{0} or a coordinate "
                    "vector {0} in the file",
                    letter));
  }

  // A flag comes first, then a stored spacing, then coordinates.
  std::optional<Axis> known_axis(char letter, const std::optional<double>& flag) const {
    const std::string name = fmt::format("d{}", letter);
    const Variable* stored = flag ? nullptr : contents_.companion(field_, name);
    if (!flag && stored == nullptr) return from_coordinates(letter);
    if (stored != nullptr && (!stored->squeezed_shape().empty() || stored->is_complex)) {
      throw InputError(fmt::format("{} is not one real number; give --{}", stored->described(), name));
    }
    const double step = flag ? *flag : stored->values()[0];
    if (!(step > 0) || std::isinf(step)) {
      throw InputError(fmt::format(
          "the spacing {0} is {1}, but must be positive; give the right one with --{0}", name, step));
    }
    Axis axis{length_of(letter), 0, step, flag ? "--" + name : in_quotes(stored->name)};
    const std::optional<Axis> measured = usable_coordinates(letter);
    if (!measured) return axis;
    if (std::abs(std::abs(measured->step) - step) <= 0.01 * step) {
      axis.origin = measured->origin;
      axis.step = std::copysign(step, measured->step);
    } else if (!flag) {
      throw InputError(
          fmt::format("{} is {:.6g}, but the spacing of {} is {:.6g}; say which is right with --{}",
                      axis.source, step, measured->source, measured->step, name));
    }
    return axis;
  }

  std::optional<Axis> usable_coordinates(char letter) const {
    try {
      return from_coordinates(letter);
    } catch (const InputError& error) {
      const std::string_view message = error.what();
      warnings_.push_back(
          fmt::format("{}; d{} is used instead", message.substr(0, message.find(';')), letter));
      return std::nullopt;
    }
  }

  std::optional<Axis> from_coordinates(char letter) const {
    const Variable* vector = coordinates(letter);
    Axis axis{length_of(letter), 0, 0, fmt::format("the coordinates {}", letter)};
    if (vector != nullptr && vector->squeezed_shape()[0] != static_cast<std::size_t>(axis.length)) {
      throw InputError(
          fmt::format("the coordinates {} do not fit {} with axes {}; check --axes, or give --d{}",
                      vector->described(), field_.described(), axes_, letter));
    }
    std::vector<double> values;
    if (vector != nullptr) values = vector->values();
    if (contents_.axis_labels.size() == axes_.size()) values = contents_.axis_labels[axes_.find(letter)];
    if (values.empty()) return std::nullopt;
    axis.origin = values.front();
    axis.step = (values.back() - values.front()) / (axis.length - 1);
    check_even(values, axis, letter);
    if (axis.step < 0) {
      warnings_.push_back(
          fmt::format("{} fall; the maps keep the array's order, so a velocity along {} changes sign",
                      axis.source, letter));
    }
    return axis;
  }

  static void check_even(const std::vector<double>& values, const Axis& axis, char letter) {
    if (!std::ranges::all_of(values, [](double value) { return std::isfinite(value); }) ||
        std::isinf(axis.step)) {
      throw InputError(
          fmt::format("{} have missing values; fill them in, or give --d{}", axis.source, letter));
    }
    if (axis.step == 0 || (letter == 't' && axis.step < 0)) {
      throw InputError(
          fmt::format("the spacing of {} is {:.6g}, but must be positive; correct them, or give --d{}",
                      axis.source, axis.step, letter));
    }
    double worst = 0, least = HUGE_VAL, most = -HUGE_VAL;
    for (std::size_t i = 1; i < values.size(); ++i) {
      worst = std::max(worst, std::abs(values[i] - axis.origin - i * axis.step));
      least = std::min(least, values[i] - values[i - 1]);
      most = std::max(most, values[i] - values[i - 1]);
    }
    if (worst <= unevenness_allowed * std::abs(axis.step)) return;
    throw InputError(
        fmt::format("{} are uneven, with steps from {:.6g} to {:.6g}; put the data on an even grid, with "
                    "NaN where nothing was measured, or give --d{} if they are only rounded",
                    axis.source, least, most, letter));
  }

  const Contents& contents_;
  const Variable& field_;
  const ReadOptions& options_;
  std::vector<std::string>& warnings_;
  Shape shape_;
  std::string axes_;
};

Shape stored_shape(const Layout& layout, const std::string& axes) {
  Shape shape;
  for (const char letter : axes) {
    const bool is_second = letter == 'y' && layout.y.length > 1;
    shape.push_back((letter == 't' ? layout.t : (is_second ? layout.y : layout.x)).length);
  }
  return shape;
}

std::vector<double> arranged(const Layout& layout, const std::string& axes, std::vector<double> stored) {
  std::vector<std::size_t> order;
  for (const char letter : {'x', 'y', 't'}) {
    if (axes.find(letter) != std::string::npos) order.push_back(axes.find(letter));
  }
  return transposed({stored_shape(layout, axes), std::move(stored)}, order).values;
}

}  // namespace

Grid Layout::grid() const {
  return {x.length, y.length, t.length, std::abs(x.step), std::abs(y.step), t.step};
}

Shape Layout::stored_map_shape() const { return stored_shape(*this, replace_all(axes, "t", "")); }

Field Layout::arrange_field(Field stored) const { return arranged(*this, axes, std::move(stored)); }

Map Layout::arrange_map(Map stored) const {
  return arranged(*this, replace_all(axes, "t", ""), std::move(stored));
}

Layout find_layout(const Contents& contents, const Variable& field, const ReadOptions& options,
                   std::vector<std::string>& warnings) {
  return LayoutFinder(contents, field, options, warnings).find();
}

}  // namespace sdpinn
