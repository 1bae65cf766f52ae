#include "common/files/geometry/axes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/files/formats/table.hpp"
#include "common/files/geometry/axis_orders.hpp"
#include "common/files/geometry/stated_axes.hpp"
#include "common/observation.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

// A first axis no longer than this may count the recordings of a line, and not x.
constexpr std::size_t few_recordings = 8;

class AxisFinder {
 public:
  AxisFinder(const Clues& clues, bool is_steady, std::vector<std::string>& warnings)
      : clues_(clues),
        field_(clues.field),
        is_steady_(is_steady),
        warnings_(warnings),
        groups_(groups_in(clues.options.axes)) {
    for (const AxisGroup& group : groups_) stated_ += letters_in(group);
    std::ranges::copy_if(field_.axes, std::back_inserter(axes_),
                         [](const StoredAxis& axis) { return !axis.is_dropped; });
  }

  NamedAxes find() {
    if (!stated_.empty()) check_letters();
    if (stated_.size() > groups_.size()) {
      split_shared_axes();
    } else if (!unflatten_volume()) {
      unflatten();
    }
    // A single frame of a plane must not be mistaken for the record of a line.
    if (stated_.empty() && !is_steady_ && axes_.size() == 3 && long_axes() < 3 &&
        named_letters(axes_) == "???" && (is_documented_array() || axes_[2].length() == 1))
      stated_ = "xyt";
    std::string letters = stated_.empty() ? "" : stated_letters();
    std::erase_if(axes_, [](const StoredAxis& axis) { return axis.length() == 1; });
    if (stated_.empty()) letters = inferred_letters();
    return {with_points(letters), axes_};
  }

 private:
  std::size_t long_axes() const {
    return std::ranges::count_if(axes_, [](const StoredAxis& axis) { return axis.length() != 1; });
  }
  bool is_documented_array() const {
    using enum Contents::Format;
    return (clues_.contents.format == hdf5 || clues_.contents.format == memory) &&
           field_.variable.name == "u";
  }

  void check_letters() const {
    std::string sorted = stated_;
    std::ranges::sort(sorted);
    const bool has_grid = sorted.find_first_of("xyz") != std::string::npos;
    if (sorted.find_first_not_of("xyzctprf") != std::string::npos ||
        std::ranges::adjacent_find(sorted) != sorted.end() || has_grid == has(sorted, 'p')) {
      throw InputError(fmt::format(
          "{} is {}, but must be a letter for each of the array's axes, in their order: x, y and z, "
          "or p for a list of points; c for components; t for time; r for recordings; f for "
          "frequencies. Examples are xyt, tyx, tx, rxt, xyzcf and xyz(ct)",
          flag("axes"), in_quotes(stated_)));
    }
    if (is_steady_ || has(sorted, 't')) return;
    throw InputError(fmt::format(
        "{} does not fit {}, which is real: it needs t{}", flag("axes", stated_), field_.described(),
        has(sorted, 'f') ? ", for the phases of a period of each frequency"
                         : ", or if it is one frame of a steady wave, " + flag("frequency")));
  }

  void split_shared_axes() {
    std::vector<StoredAxis> lettered = groups_.size() == axes_.size() ? axes_ : field_.axes;
    if (groups_.size() == long_axes())
      std::erase_if(lettered, [](const StoredAxis& axis) { return axis.length() == 1; });
    if (lettered.size() != groups_.size())
      throw InputError(fmt::format("{} does not fit {}; give a letter or a bracket for each axis",
                                   flag("axes", text_of(groups_)), field_.described()));
    axes_.clear();
    for (std::size_t k = 0; k < groups_.size(); ++k)
      std::ranges::copy(split_axis(groups_[k], lettered[k], clues_, warnings_), std::back_inserter(axes_));
  }

  // An axis of nx * ny * nz values is a volume, x fastest as k-Wave has it.
  bool unflatten_volume() {
    const std::size_t nx = clues_.length('x'), ny = clues_.length('y'), nz = clues_.length('z');
    const auto flat = std::ranges::find(axes_, nx * ny * nz, &StoredAxis::length);
    if (std::min({nx, ny, nz}) < 2 || flat == axes_.end() || long_axes() > 2 || has(stated_, 'p'))
      return false;
    if (const auto x = clues_.coordinates('x'); x && x->fits(*flat)) return false;
    std::string order;
    std::ranges::copy_if(stated_, std::back_inserter(order), is_spatial);
    if (order.size() != 3) order = "zyx";
    std::vector<StoredAxis> parts;
    for (const char letter : order)
      parts.push_back({clues_.length(letter), {0, clues_.length(letter)}, false, {letter}, ""});
    axes_.insert(axes_.erase(flat), parts.begin(), parts.end());
    return true;
  }

  // An axis of nx * ny values is a grid, unless coordinates say where each of them lies.
  void unflatten() {
    const std::size_t nx = clues_.length('x'), ny = clues_.length('y');
    const auto is_flat = [&](const StoredAxis& axis) {
      return axis.length() == nx * ny && axis.length() != clues_.length('t');
    };
    const auto flat = std::ranges::find_if(axes_, is_flat);
    if (nx < 2 || ny < 2 || flat == axes_.end() ||
        long_axes() > (has(stated_, 'r') || has(stated_, 'f') ? 3 : 2))
      return;
    if (const auto x = clues_.coordinates('x'); x && x->fits(*flat)) return;
    if (!stated_.empty() && !(has(stated_, 'x') && has(stated_, 'y'))) return;
    using enum Contents::Format;
    const bool is_known =
        clues_.contents.format == mat || clues_.contents.format == octave || clues_.length('z') > 0;
    const bool x_is_fastest = stated_.empty() ? is_known : stated_.find('x') > stated_.find('y');
    if (stated_.empty() && !is_known)
      warnings_.push_back(fmt::format(
          "an axis of {} is taken for a grid of nx by ny, y fastest; if x is, give {} with yx in it",
          field_.described(), flag("axes")));
    const StoredAxis x{nx, {0, nx}, false, "x", ""}, y{ny, {0, ny}, false, "y", ""};
    *flat = x_is_fastest ? x : y;
    axes_.insert(flat, x_is_fastest ? y : x);
  }

  std::string stated_letters() const {
    if (stated_.size() == long_axes()) return stated_;
    std::vector<StoredAxis> lettered = axes_;
    // The letters may also be those of the whole array, before an index took its part.
    if (stated_.size() != axes_.size()) lettered = field_.axes;
    if (stated_.size() != lettered.size())
      throw InputError(fmt::format("{} does not fit {}; give a letter for each axis", flag("axes", stated_),
                                   field_.described()));
    std::string letters;
    for (std::size_t k = 0; k < lettered.size(); ++k) {
      if (lettered[k].length() != 1) letters += stated_[k];
    }
    if (letters.size() != long_axes())
      throw InputError(fmt::format("{} does not fit {}; give a letter for each axis of its grid",
                                   flag("axes", stated_), field_.described()));
    if (has(stated_, 't') && !has(letters, 't')) fail_for_frames(field_, stated_, 1);
    if (std::ranges::none_of(letters, is_spatial))
      throw InputError(field_.described() + " has a single location; a line, a plane or a volume is needed");
    return letters;
  }

  // Keeps the orders that agree with the lengths of the coordinates and with nx, nt and so on. A clue that
  // fits no order is ignored here.
  Orders fitting(Orders orders) const {
    const auto keep = [&](char letter, const auto& fits) {
      Orders kept = orders;
      std::erase_if(kept, [&](const std::string& order) { return !fits(axes_[order.find(letter)]); });
      if (!kept.empty()) orders = kept;
    };
    const std::string letters = orders.front();
    for (const char letter : letters) {
      if (letter == 'c' || letter == 'r') continue;
      if (const auto found = clues_.coordinates(letter == 'p' ? 'x' : letter))
        keep(letter, [&](const StoredAxis& axis) { return found->fits(axis); });
    }
    for (const char letter : letters)
      keep(letter, [&, length = clues_.length(letter)](const StoredAxis& axis) {
        return length > 0 && axis.whole_length == length;
      });
    if (orders.size() > 1 && has(letters, 't'))
      keep('t', [&](const StoredAxis& axis) {
        const Variable* vector = clues_.vector_as_long_as(axis);
        return vector != nullptr && letter_of(vector->parts().back()) == 't';
      });
    return orders;
  }

  std::string inferred_letters() const {
    const Orders orders = fitting(named_orders(clues_, axes_, is_steady_));
    const std::string& first = orders.front();
    if (orders.size() == 1) return first;
    const auto only_places_are_open = std::ranges::all_of(orders, [&](const std::string& order) {
      return std::ranges::equal(order, first,
                                [](char a, char b) { return a == b || (is_spatial(a) && is_spatial(b)); });
    });
    const Shape shape = lengths();
    const bool last_is_longest = shape.back() > *std::max_element(shape.begin(), shape.end() - 1);
    const bool is_square_scan = shape.size() == 3 && shape[0] == shape[1] && shape[1] != shape[2];
    const bool is_too_short = shape.back() < fewest_frames;  // the message for that mentions --axes
    const bool is_volume = has(first, 'z');
    // A short axis of a volume may as well be its slices, its components or its frequencies.
    const bool is_usual = is_volume ? only_places_are_open || (first == "xyzt" && last_is_longest)
                                    : std::ranges::count(words_of("xt xyt xy xyf xyct xyc xycf"), first) > 0;
    if (!is_usual || !(is_documented_array() || only_places_are_open || last_is_longest || is_square_scan ||
                       is_too_short)) {
      throw NeedsOption(fmt::format("the axes of {} could be {}; say which with {}", field_.described(),
                                    listed(orders), flag("axes")),
                        "input.axes", first);
    }
    if (clues_.contents.is_stored_dataset || (only_places_are_open && !is_volume && x_and_y_are_alike()))
      return first;
    // The documented layout needs no warning, if nothing contradicts it.
    if (is_documented_array() && !is_volume && last_is_longest && shape[0] > few_recordings &&
        !clues_.coordinates('x'))
      return first;
    const bool may_be_recordings = !is_steady_ && shape.size() == 3 && shape[0] <= few_recordings;
    warnings_.push_back(fmt::format(
        "the file does not say in which order the axes of {} are, so {} is a guess; if it is {}{}, give {}",
        field_.described(), first,
        only_places_are_open || shape.size() != 3 ? orders[1] : "yxt, tyx or another",
        may_be_recordings ? ", or rxt for several recordings of a line" : "", flag("axes")));
    return first;
  }

  Shape lengths() const {
    Shape shape;
    for (const StoredAxis& axis : axes_) shape.push_back(axis.length());
    return shape;
  }

  // If x and y have the same coordinates or spacing, swapping them only renames the maps' axes.
  bool x_and_y_are_alike() const {
    const auto x = clues_.coordinates('x'), y = clues_.coordinates('y');
    if (x || y) return x && y && x->values == y->values;
    const auto step = [&](char letter, const std::optional<double>& flag) {
      return flag ? *flag : clues_.spacing(letter).value_or(Coordinates{{0}, ""}).values[0];
    };
    const double dy = step('y', clues_.options.dy);
    return clues_.options.given_csv.empty() && (dy == 0 || dy == step('x', clues_.options.dx));
  }

  // Decides between x and p. A line whose y or z also varies is a list of points, and a list without
  // coordinates is a line.
  std::string with_points(std::string letters) const {
    const auto x = clues_.coordinates('x');
    if (has(letters, 'p') && !has(stated_, 'p') && (clues_.options.dx || !x))
      std::ranges::replace(letters, 'p', 'x');
    if (!has(letters, 'x') || std::ranges::count_if(letters, is_spatial) > 1 || clues_.options.dx || !x ||
        !x->fits(axes_[letters.find('x')]))
      return letters;
    for (const char letter : {'y', 'z'}) {
      const auto other = clues_.coordinates(letter);
      if (!other || other->values.size() != x->values.size() ||
          std::ranges::count(other->values, other->values.front()) == std::ssize(other->values))
        continue;
      // Where x is evenly spaced, such a vector may as well be some other profile, such as a flume's bed.
      if (other->is_from_option || !is_ramp(x->values) || (letter == 'y' && is_ramp(other->values)))
        return replace_all(letters, "x", "p");
      warnings_.push_back(fmt::format("{} is not used; if it holds the sensors' {}, give {}", other->source,
                                      letter, flag("axes", replace_all(letters, "x", "p"))));
    }
    return letters;
  }

  const Clues& clues_;
  const View& field_;
  bool is_steady_;
  std::vector<std::string>& warnings_;
  std::vector<AxisGroup> groups_;
  std::string stated_;
  std::vector<StoredAxis> axes_;
};

}  // namespace

void fail_for_frames(const View& field, const std::string& axes, int frames) {
  throw InputError(
      fmt::format("too few frames: {} with axes {} has {}, and at least {} are needed, or {} phases of one "
                  "period; if time is another axis, give {}",
                  field.described(), axes, frames, fewest_frames, fewest_phases, flag("axes")));
}

NamedAxes find_axes(const Clues& clues, bool is_steady, std::vector<std::string>& warnings) {
  return AxisFinder(clues, is_steady, warnings).find();
}

}  // namespace sdpinn
