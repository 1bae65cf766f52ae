#include "pipelines/statistics.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "common/figures/result_figures.hpp"

namespace sdpinn::pipeline {
namespace {

// The 97.5% quantile of Student's t: tabulated, and then by Abramowitz and Stegun's 26.7.5, to 0.1%.
double student_quantile(std::size_t freedom) {
  constexpr std::array<double, 4> first{12.706, 4.303, 3.182, 2.776};
  if (freedom <= first.size()) return first.at(freedom - 1);
  const auto n = static_cast<double>(freedom);
  return 1.95996 + 2.37227 / n + 2.8225 / (n * n) + 2.55585 / (n * n * n);
}

}  // namespace

Statistics statistics_of(std::vector<double> values) {
  if (values.empty() || std::ranges::any_of(values, [](double value) { return std::isnan(value); }))
    return {};
  std::ranges::sort(values);
  const std::size_t count = values.size();
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {.mean = mean,
          .median = (values[count / 2] + values[(count - 1) / 2]) / 2,
          .low = values.front(),
          .high = values.back(),
          .sd = count > 1 ? std::sqrt(squares / (count - 1)) : NAN};
}

std::string Estimate::text(double factor) const {
  using figures::rounded;
  return rounded(factor * value) +
         (std::isnan(low) ? "" : fmt::format(" ({}–{})", rounded(factor * low), rounded(factor * high)));
}

Estimate geometric_mean(const std::vector<double>& values) {
  std::vector<double> logarithms;
  for (const double value : values) logarithms.push_back(std::log(std::max(value, 1e-300)));
  const Statistics found = statistics_of(logarithms);
  if (values.size() < 2) return {values.empty() ? NAN : values.front()};
  const double reach = student_quantile(values.size() - 1) * found.sd / std::sqrt(values.size());
  return {std::exp(found.mean), std::exp(found.mean - reach), std::exp(found.mean + reach)};
}

Estimate paired_ratio(const BySeed& above, const BySeed& below) {
  std::vector<double> ratios;
  for (const auto& [seed, value] : above) {
    if (below.contains(seed)) ratios.push_back(value / below.at(seed));
  }
  return geometric_mean(ratios);
}

}  // namespace sdpinn::pipeline
