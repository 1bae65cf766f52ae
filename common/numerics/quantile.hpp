// Quantiles and medians of the values that are not NaN. Each is one of the values, and NaN if there are none.
#pragma once

#include <algorithm>
#include <cmath>
#include <type_traits>
#include <vector>

namespace sdpinn {

// Which value counts where the share falls between two.
enum class Between { upper, lower };

// The one that has this share of the values below it.
template <class Range>
double quantile_of(const Range& values, double share, Between between = Between::upper) {
  std::vector<std::remove_cvref_t<decltype(*std::begin(values))>> known;
  known.reserve(std::size(values));
  for (const auto value : values) {
    if (!std::isnan(value)) known.push_back(value);
  }
  if (known.empty()) return NAN;
  const std::ptrdiff_t last = std::ssize(known) - 1, steps = between == Between::upper ? last + 1 : last;
  const auto found =
      known.begin() + std::min(static_cast<std::ptrdiff_t>(share * static_cast<double>(steps)), last);
  std::ranges::nth_element(known, found);
  return *found;
}

template <class Range>
double median_of(const Range& values, Between between = Between::upper) {
  return quantile_of(values, 0.5, between);
}

}  // namespace sdpinn
