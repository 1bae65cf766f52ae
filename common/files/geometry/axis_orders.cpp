#include "common/files/geometry/axis_orders.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

class OrderFinder {
 public:
  OrderFinder(const Clues& clues, const std::vector<StoredAxis>& axes, bool is_steady)
      : clues_(clues), field_(clues.field), axes_(axes), is_steady_(is_steady) {}

  // An axis named z may be a plane's second axis, so a volume is tried first only if x and y are named too.
  Orders find() const {
    refuse_several_signals();
    const std::string named = named_letters(axes_);
    const bool names_all = has(named, 'x') && has(named, 'y') && has(named, 'z');
    Orders orders = names_all ? orders_of(volume_kinds(named), named) : Orders();
    if (orders.empty()) orders = orders_of(flat_kinds(named), replace_all(named, "z", "?"));
    if (orders.empty()) orders = orders_of(volume_kinds(named), named);
    if (orders.empty()) fail_for_rank();
    return orders;
  }

 private:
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

  // Empty unless the file or an option mentions z.
  Orders volume_kinds(const std::string& named) const {
    if (!has(named, 'z') && !clues_.speaks_of_z()) return {};
    Orders kinds = !is_steady_              ? Orders{"xyzt", "xyzct"}
                   : has_frequencies(named) ? Orders{"xyzf", "xyzcf", "xyz", "xyzc"}
                                            : Orders{"xyz", "xyzc"};
    if (has(named, 'r')) std::ranges::for_each(kinds, [](std::string& kind) { kind.insert(0, "r"); });
    return kinds;
  }

  // `kinds` are sets of letters. Returns the permutations that agree with `named`, of the first set that has
  // any, with the usual order first.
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

  // The array's most likely letters if it is a volume. Empty if it has too few long axes for one.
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

  const Clues& clues_;
  const View& field_;
  const std::vector<StoredAxis>& axes_;
  bool is_steady_;
};

}  // namespace

std::string named_letters(const std::vector<StoredAxis>& axes) {
  std::string letters;
  for (const StoredAxis& axis : axes) {
    const char letter = letter_of(axis.name);
    letters += letter == 0 || (letter == 'c' && axis.length() > most_components) ? '?' : letter;
  }
  for (const char letter : std::string(letters)) {
    if (std::ranges::count(letters, letter) > 1) std::ranges::replace(letters, letter, '?');
  }
  return letters;
}

Orders named_orders(const Clues& clues, const std::vector<StoredAxis>& axes, bool is_steady) {
  return OrderFinder(clues, axes, is_steady).find();
}

}  // namespace sdpinn
