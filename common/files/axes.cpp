#include "common/files/axes.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "common/files/table.hpp"
#include "common/observation.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

using Orders = std::vector<std::string>;
constexpr std::size_t few_recordings = 8;

bool has(const std::string& letters, char letter) { return letters.find(letter) != std::string::npos; }

class AxisFinder {
 public:
  AxisFinder(const Clues& clues, bool is_steady, std::vector<std::string>& warnings)
      : clues_(clues),
        field_(clues.field),
        is_steady_(is_steady),
        warnings_(warnings),
        stated_(lower_case(clues.options.axes)) {
    std::ranges::copy_if(field_.axes, std::back_inserter(axes_),
                         [](const StoredAxis& axis) { return !axis.is_dropped; });
  }

  NamedAxes find() {
    if (!stated_.empty()) check_letters();
    if (!unflatten_volume()) unflatten();
    // A lone frame of a plane must not pass for a line.
    if (stated_.empty() && !is_steady_ && axes_.size() == 3 && long_axes() < 3 && named_letters() == "???" &&
        (is_documented_array() || axes_[2].length() == 1))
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
          "frequencies. Examples are xyt, tyx, tx, rxt and xyzcf",
          flag("axes"), in_quotes(stated_)));
    }
    if (is_steady_ || has(sorted, 't')) return;
    throw InputError(fmt::format(
        "{} does not fit {}, which is real: it needs t{}", flag("axes", stated_), field_.described(),
        has(sorted, 'f') ? ", for the phases of a period of each frequency"
                         : ", or if it is one frame of a steady wave, " + flag("frequency")));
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

  // A question mark where the file gives no name that is known, or the same twice.
  std::string named_letters() const {
    std::string letters;
    for (const StoredAxis& axis : axes_) {
      const char letter = letter_of(axis.name);
      letters += letter == 0 || (letter == 'c' && axis.length() > most_components) ? '?' : letter;
    }
    for (const char letter : std::string(letters)) {
      if (std::ranges::count(letters, letter) > 1) std::ranges::replace(letters, letter, '?');
    }
    return letters;
  }

  bool has_frequencies(const std::string& named) const {
    const auto frequencies = is_steady_ ? clues_.coordinates('f') : std::nullopt;
    return has(named, 'f') || (frequencies && frequencies->values.size() > 1);
  }

  Orders flat_kinds(const std::string& named) const {
    Orders kinds = !is_steady_              ? Orders{"xt", "yt", "pt", "xyt", "rxt", "ryt", "rpt"}
                   : has_frequencies(named) ? Orders{"xf", "yf", "pf", "xyf", "rxf", "rpf", "x", "xy"}
                                            : Orders{"x", "y", "p", "xy", "rx", "rp"};
    if (has(named, 'r') && is_steady_) kinds.insert(kinds.end(), {"rxy", "rxyf"});
    if (has(named, 'r') && !is_steady_) kinds.emplace_back("rxyt");
    return kinds;
  }

  // None unless the file or an option speaks of z.
  Orders volume_kinds(const std::string& named) const {
    if (!has(named, 'z') && !clues_.speaks_of_z()) return {};
    Orders kinds = !is_steady_              ? Orders{"xyzt", "xyzct"}
                   : has_frequencies(named) ? Orders{"xyzf", "xyzcf", "xyz", "xyzc"}
                                            : Orders{"xyz", "xyzc"};
    if (has(named, 'r')) std::ranges::for_each(kinds, [](std::string& kind) { kind.insert(0, "r"); });
    return kinds;
  }

  // Of the first kind that has any, every order that agrees with the names, the usual one first.
  Orders orders_of(const Orders& kinds, const std::string& named) const {
    const auto suits = [&](const std::string& letters) {
      for (std::size_t k = 0; k < letters.size(); ++k) {
        if (named[k] != '?' && named[k] != letters[k]) return false;
        if (letters[k] == 'c' && axes_[k].length() > most_components) return false;
      }
      return true;
    };
    for (std::string kind : kinds) {
      if (has(named, 'c') && !has(kind, 'c')) kind.insert(kind.find_last_of("xyzp") + 1, "c");
      if (has(named, 'f') && has(named, 't')) kind += 'f';
      if (kind.size() != named.size()) continue;
      Orders orders;
      Shape order(kind.size());
      std::iota(order.begin(), order.end(), 0);
      do {
        std::string letters;
        for (const std::size_t k : order) letters += kind[k];
        if (suits(letters)) orders.push_back(letters);
      } while (std::ranges::next_permutation(order).found);
      if (!orders.empty()) return orders;
    }
    return {};
  }

  // An axis named z may well be a plane's second, so a volume comes first only where x and y are named too.
  Orders named_orders() const {
    const std::string named = named_letters();
    const bool names_all = has(named, 'x') && has(named, 'y') && has(named, 'z');
    Orders orders = names_all ? orders_of(volume_kinds(named), named) : Orders();
    if (orders.empty()) orders = orders_of(flat_kinds(named), replace_all(named, "z", "?"));
    if (orders.empty()) orders = orders_of(volume_kinds(named), named);
    if (orders.empty()) fail_for_rank();
    return orders;
  }

  // The letters that it would most likely have as a volume. Empty if it has too few long axes for one.
  std::string likely_volume() const {
    std::string letters, for_long = is_steady_ ? "xyzfr" : "xyztr", for_short = is_steady_ ? "cfr" : "cr";
    for (const StoredAxis& axis : axes_) {
      const std::string& choices = axis.length() > most_components ? for_long : for_short;
      const std::size_t next = choices.find_first_not_of(letters);
      if (next == std::string::npos) return {};
      letters += choices[next];
    }
    return has(letters, is_steady_ ? 'z' : 't') ? letters : "";
  }

  [[noreturn]] void fail_for_rank() const {
    const std::size_t most = is_steady_ ? 2 : 3;
    const std::string cause =
        fmt::format("{} is no field of a line or a plane, which has the axes {}", field_.described(),
                    is_steady_ ? "x and y if it is complex, or a phase" : "x and t, or x, y and t");
    if (axes_.size() < 2) throw InputError(cause);
    if (!is_steady_ && axes_.size() == 2)
      throw InputError(
          fmt::format("{}; if it is one frame of a steady wave, give {}", cause, flag("frequency")));
    // The shortest axes are most likely components, layers or repeats.
    const Shape& shape = field_.variable.shape;
    std::vector<std::string> index(shape.size(), ":");
    Shape by_length(shape.size());
    std::iota(by_length.begin(), by_length.end(), 0);
    std::ranges::stable_sort(by_length, {}, [&](std::size_t k) {
      return std::pair(shape[k] > 1 && letter_of(field_.axes[k].name) != 0, shape[k]);
    });
    for (std::size_t i = 0; i + std::min(most, shape.size() - 1) < shape.size(); ++i)
      index[by_length[i]] = "0";
    const std::string example = fmt::format("{}[{}]", field_.variable.name, fmt::join(index, ", "));
    if (const std::string volume = likely_volume(); !volume.empty()) {
      throw NeedsOption(
          fmt::format(
              "{}; if it is a volume, name its axes, as with {}, or else take a part of it, as with {}",
              cause, flag("axes", volume), flag("var", in_quotes(example))),
          "input.axes", volume);
    }
    throw NeedsOption(
        fmt::format(
            "{}; take a part of it, as with {}, or name an axis of components (c), slices (z), recordings "
            "(r) or frequencies (f) with {}",
            cause, flag("var", in_quotes(example)), flag("axes")),
        "input.var", example);
  }

  // A clue that fits no order is passed over here.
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

  // Only the user knows what the channels of a picture are to each other.
  void refuse_several_signals() const {
    using enum Contents::Format;
    if (clues_.contents.format != tiff && clues_.contents.format != images) return;
    for (std::size_t k = 0; k < field_.axes.size(); ++k) {
      const StoredAxis& axis = field_.axes[k];
      if (axis.length() == 1 || std::ranges::count(words_of("signal colour series"), axis.name) == 0)
        continue;
      std::vector<std::string> index(k + 1, ":"), parts, choices;
      for (std::size_t i = 0; i < axis.length(); ++i) {
        index[k] = fmt::to_string(axis.slice.at(i));
        parts.push_back(fmt::format("{}[{}]", field_.variable.name, fmt::join(index, ", ")));
        choices.push_back(flag("var", in_quotes(parts.back())));
      }
      throw NeedsOption(fmt::format("{} holds {} different signals; choose one with {}, or if they are "
                                    "recordings (r) or components (c), say so with {}",
                                    field_.described(), axis.length(), listed(choices), flag("axes")),
                        "input.var", parts.front());
    }
  }

  std::string inferred_letters() const {
    refuse_several_signals();
    const Orders orders = fitting(named_orders());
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
    // The documented layout, with nothing that speaks against it.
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

  // Then their order changes nothing but the names of the maps' axes.
  bool x_and_y_are_alike() const {
    const auto x = clues_.coordinates('x'), y = clues_.coordinates('y');
    if (x || y) return x && y && x->values == y->values;
    const auto step = [&](char letter, const std::optional<double>& flag) {
      return flag ? *flag : clues_.spacing(letter).value_or(Coordinates{{0}, ""}).values[0];
    };
    const double dy = step('y', clues_.options.dy);
    return clues_.options.given_csv.empty() && (dy == 0 || dy == step('x', clues_.options.dx));
  }

  // A line whose y or z changes too is a list of points, and a list without coordinates is a line.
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
      // Beside an even x it is as often a profile of something else, such as a flume's bed.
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
