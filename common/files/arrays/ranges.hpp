// Parses the ranges that options such as --band and --frames take.
#pragma once

#include <optional>
#include <string>
#include <utility>

#include "common/text.hpp"

namespace sdpinn {

// "A:B", where an end that is left out keeps its default.
inline std::optional<std::pair<double, double>> parse_range(const std::string& text, double first,
                                                            double last) {
  const std::vector<std::string> ends = split(text, ':');
  if (ends.size() != 2) return std::nullopt;
  const auto low = trim(ends[0]).empty() ? first : parse_number(trim(ends[0]));
  const auto high = trim(ends[1]).empty() ? last : parse_number(trim(ends[1]));
  if (!low || !high || !(*low >= 0 && *low < *high)) return std::nullopt;
  return std::pair(*low, *high);
}

}  // namespace sdpinn
