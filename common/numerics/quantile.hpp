#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace sdpinn {

// Of the values that are not NaN: the one that has this share of them below it, or NaN if there are none.
template <class Range>
double quantile_of(const Range& values, double share) {
  std::vector<double> known;
  known.reserve(std::size(values));
  for (const double value : values) {
    if (!std::isnan(value)) known.push_back(value);
  }
  if (known.empty()) return NAN;
  const auto found =
      known.begin() +
      std::min(static_cast<std::ptrdiff_t>(share * static_cast<double>(known.size())), std::ssize(known) - 1);
  std::ranges::nth_element(known, found);
  return *found;
}

// Of an even number, the upper middle one.
template <class Range>
double median_of(const Range& values) {
  return quantile_of(values, 0.5);
}

}  // namespace sdpinn
