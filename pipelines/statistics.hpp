// Statistics over seeds, and confidence intervals.
#pragma once

#include <cmath>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

namespace sdpinn::pipeline {

struct Statistics {
  double mean = NAN, median = NAN, low = NAN, high = NAN;
  double sd = NAN;  // of the sample; NaN for one value
};

// All NaN if any value is: a seed that gave nothing must not improve the figure.
Statistics statistics_of(std::vector<double> values);

// An estimate with its 95% confidence interval, whose ends are NaN for a single value.
struct Estimate {
  double value = NAN, low = NAN, high = NAN;

  // Such as "1.31 (1.12–1.53)".
  std::string text(double factor = 1) const;
};

// Errors spread by factors, so the interval is Student's for the mean of their logarithms.
Estimate geometric_mean(const std::vector<double>& values);

using BySeed = std::map<std::uint64_t, double>;

// The geometric mean of above / below, over the seeds that both have. Pairing takes out how hard each seed
// is.
Estimate paired_ratio(const BySeed& above, const BySeed& below);

}  // namespace sdpinn::pipeline
