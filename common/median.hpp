#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace sdpinn {

// Of the values that are not NaN: the upper middle one, or NaN if there are none.
template <class Range>
double median_of(const Range& values) {
  std::vector<double> known;
  known.reserve(std::size(values));
  for (const double value : values) {
    if (!std::isnan(value)) known.push_back(value);
  }
  if (known.empty()) return NAN;
  const auto middle = known.begin() + std::ssize(known) / 2;
  std::ranges::nth_element(known, middle);
  return *middle;
}

}  // namespace sdpinn
