#include "common/files/arrays/units.hpp"

#include <array>
#include <numbers>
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
  constexpr std::array<Scale, 17> lengths{{{"metre", 1},
                                           {"kilometre", 1e3},
                                           {"centimetre", 1e-2},
                                           {"millimetre", 1e-3},
                                           {"micrometre", 1e-6},
                                           {"micron", 1e-6},
                                           {"ft", 0.3048},
                                           {"feet", 0.3048},
                                           {"foot", 0.3048},
                                           {"inch", 0.0254},
                                           {"inche", 0.0254},
                                           {"in", 0.0254},
                                           {"decimetre", 0.1},
                                           {"dm", 0.1},
                                           {"nanometre", 1e-9},
                                           {"km", 1e3},
                                           {"cm", 1e-2}}};
  constexpr std::array<Scale, 6> rates{
      {{"hz", 1}, {"hertz", 1}, {"khz", 1e3}, {"kilohertz", 1e3}, {"mhz", 1e6}, {"megahertz", 1e6}}};
  text = trim(text.substr(0, lower_case(text).find(" since")));
  for (const auto& [prefix, factor] : prefixes) {
    for (const std::string_view base : bases) {
      if (text.starts_with(prefix) && text.substr(prefix.size()) == base) return Unit{base, factor};
    }
  }
  std::string word = replace_all(lower_case(text), "meter", "metre");
  if (word == "mm/us" || word == "mm/\u00B5s" || word == "mm/\u03BCs") return Unit{"m/s", 1e3};
  if (word == "1/s" || word == "s-1") return Unit{"Hz", 1};
  if (word == "rad/s" || word == "rad s-1") return Unit{"Hz", 0.5 / std::numbers::pi};
  if (word == "m s-1") return Unit{"m/s", 1};
  if (word.size() > 2 && word.ends_with('s')) word.pop_back();
  for (const auto& [name, factor] : times) {
    if (word == name) return Unit{"s", factor};
  }
  for (const auto& [name, factor] : lengths) {
    if (word == name) return Unit{"m", factor};
  }
  for (const auto& [name, factor] : rates) {
    if (word == name) return Unit{"Hz", factor};
  }
  return std::nullopt;
}

Unit unit_in_any_case(std::string_view text) {
  return unit_named(text).value_or(unit_named(lower_case(text)).value_or(Unit{}));
}

std::optional<double> turn_in(std::string_view unit) {
  const std::string word = lower_case(trim(unit));
  if (word == "deg" || word == "degs" || word == "\u00B0" || word.starts_with("degree")) return 360;
  if (word == "rad" || word == "radian" || word == "radians") return 2 * std::numbers::pi;
  return word == "mrad" ? std::optional(2000 * std::numbers::pi) : std::nullopt;
}

std::string length_symbol(double metres) {
  for (const char* symbol : {"m", "mm", "cm", "km", "um", "nm", "ft", "inch"}) {
    if (unit_named(symbol)->factor == metres) return symbol;
  }
  return {};
}

}  // namespace sdpinn
