#include "common/files/geometry/stated_axes.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

constexpr std::string_view digits_of_lengths = "0123456789";

// The length of one axis in a group: the number after its letter, or else what the file says, or else 0.
std::size_t length_in(const AxisGroup& group, char letter, std::size_t whole, const Clues& clues) {
  const std::string rest = group.substr(group.find(letter) + 1);
  if (const auto stated = parse_number(rest.substr(0, rest.find_first_not_of(digits_of_lengths))))
    return static_cast<std::size_t>(std::clamp<double>(*stated, 1, max_array_values));
  if (letter == 'c' || letter == 'r' || letter == 'p') return 0;
  const std::optional<Coordinates> found = clues.coordinates(letter);
  const std::size_t known = found && found->values.size() > 1 ? found->values.size() : clues.length(letter);
  return known > 1 && known < whole && whole % known == 0 ? known : 0;
}

}  // namespace

std::vector<AxisGroup> groups_in(const std::string& axes) {
  const std::string text = replace_all(lower_case(axes), " ", "");
  std::vector<AxisGroup> groups;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const bool is_bracket = text[at] == '(';
    const std::size_t end = is_bracket ? text.find(')', at) : at;
    const AxisGroup& group =
        groups.emplace_back(is_bracket ? text.substr(at + 1, end - at - 1) : text.substr(at, 1));
    if (end == std::string::npos || group.empty() || group.find_first_of("()") != std::string::npos ||
        group.find_first_of(digits_of_lengths) == 0)
      throw InputError(
          fmt::format("{} is {}, but must be a letter for each of the array's axes, with brackets round "
                      "letters that share one, as in xyt or xyz(ct)",
                      flag("axes"), in_quotes(axes)));
    at = end;
  }
  return groups;
}

std::string text_of(const std::vector<AxisGroup>& groups) {
  std::string text;
  for (const AxisGroup& group : groups) text += group.size() > 1 ? "(" + group + ")" : group;
  return text;
}

std::string letters_in(const AxisGroup& group) {
  std::string letters = group;
  std::erase_if(letters,
                [](char letter) { return digits_of_lengths.find(letter) != std::string_view::npos; });
  return letters;
}

std::vector<StoredAxis> split_axis(const AxisGroup& group, const StoredAxis& axis, const Clues& clues,
                                   std::vector<std::string>& warnings) {
  const std::string letters = letters_in(group);
  if (letters.size() == 1) return {axis};
  Shape lengths;
  double rest = static_cast<double>(axis.length());
  for (const char letter : letters)
    rest /= std::max<std::size_t>(lengths.emplace_back(length_in(group, letter, axis.length(), clues)), 1);
  const std::size_t component = letters.find('c');
  if (component != std::string::npos && lengths[component] == 0 && std::ranges::count(lengths, 0) > 1) {
    const bool is_volume = lower_case(clues.options.axes).find('z') != std::string::npos;
    if (!is_volume && std::fmod(rest, 6) == 0)
      warnings.push_back(fmt::format("({}) is taken to hold three components; for two, write ({})", group,
                                     replace_all(group, "c", "c2")));
    lengths[component] = is_volume || std::fmod(rest, 3) == 0 ? 3 : 2;
    rest /= static_cast<double>(lengths[component]);
  }
  const auto unknown = std::ranges::count(lengths, 0);
  if (unknown > 1 || rest != std::floor(rest) || (unknown == 0 && rest != 1))
    throw InputError(
        fmt::format("the {} values along ({}) of {} {}; write a length after its letter in {}, as in ({}2{})",
                    axis.length(), group, clues.field.described(),
                    unknown > 1 ? "may be shared out in several ways" : "cannot be shared out so",
                    flag("axes"), letters[0], letters.substr(1)));
  std::ranges::replace(lengths, 0, static_cast<std::size_t>(rest));
  std::vector<StoredAxis> parts;
  for (std::size_t k = 0; k < letters.size(); ++k)
    parts.push_back({lengths[k], {0, lengths[k]}, false, {letters[k]}, ""});
  return parts;
}

}  // namespace sdpinn
