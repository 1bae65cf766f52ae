#include "common/files/units.hpp"

#include <array>
#include <string>

#include "common/text.hpp"

namespace sdpinn {

std::optional<Unit> unit_named(std::string_view text) {
  using Scale = std::pair<std::string_view, double>;
  constexpr std::array<Scale, 12> prefixes{{{"", 1},
                                            {"p", 1e-12},
                                            {"n", 1e-9},
                                            {"u", 1e-6},
                                            {"\u00B5", 1e-6},
                                            {"\u03BC", 1e-6},
                                            {"\uFFFD", 1e-6},
                                            {"m", 1e-3},
                                            {"c", 1e-2},
                                            {"k", 1e3},
                                            {"M", 1e6},
                                            {"G", 1e9}}};
  constexpr std::array<std::string_view, 12> bases{"s", "m", "Hz", "V",       "Pa",      "m/s",
                                                   "N", "A", "K",  "\u00B0C", "\uFFFDC", "g"};
  constexpr std::array<Scale, 17> times{{{"second", 1},
                                         {"sec", 1},
                                         {"millisecond", 1e-3},
                                         {"msec", 1e-3},
                                         {"microsecond", 1e-6},
                                         {"usec", 1e-6},
                                         {"\u00B5sec", 1e-6},
                                         {"nanosecond", 1e-9},
                                         {"nsec", 1e-9},
                                         {"picosecond", 1e-12},
                                         {"minute", 60},
                                         {"min", 60},
                                         {"hour", 3600},
                                         {"hr", 3600},
                                         {"h", 3600},
                                         {"day", 86400},
                                         {"d", 86400}}};
  text = trim(text.substr(0, lower_case(text).find(" since")));
  for (const auto& [prefix, factor] : prefixes) {
    for (const std::string_view base : bases) {
      if (text.starts_with(prefix) && text.substr(prefix.size()) == base) return Unit{base, factor};
    }
  }
  std::string word = lower_case(text);
  if (word.size() > 2 && word.ends_with('s')) word.pop_back();
  for (const auto& [name, factor] : times) {
    if (word == name) return Unit{"s", factor};
  }
  return std::nullopt;
}

}  // namespace sdpinn
