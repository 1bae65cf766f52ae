#include "common/signal/even_times.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/numerics/linear_system.hpp"
#include "common/numerics/quantile.hpp"
#include "common/observation.hpp"
#include "common/signal/traces.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

constexpr double off_the_step = 0.05;   // how far an even time may be off, in steps, as for coordinates
constexpr double least_filled = 0.2;    // the least ratio of stored frames to even times
constexpr double farthest_frame = 0.7;  // in steps; a time that is further from any frame stays missing
constexpr double most_noise_gain = 4;   // the most by which interpolation may multiply the noise variance

// A frame at an even time, as a weighted sum of stored frames from `first` on. No weights: it is missing.
struct Blend {
  std::size_t first = 0, nearest = 0;
  std::vector<double> weights = {};
};

// The step that fits the span, when each gap is counted as a whole number of `unit`s.
double step_in_units_of(double unit, const std::vector<double>& gaps) {
  double count = 0;
  for (const double gap : gaps) count += std::round(gap / unit);
  return std::reduce(gaps.begin(), gaps.end()) / count;
}

bool lie_on_steps(const std::vector<double>& times, double step) {
  return std::ranges::all_of(times, [&](double time) {
    return std::abs(std::remainder((time - times.front()) / step, 1)) <= off_the_step;
  });
}

// Kriging weights: the best linear estimate of a signal that is smooth over a few steps, plus any offset and
// drift. Unlike the weights of polynomial interpolation, they stay small where two frames nearly coincide.
std::vector<double> weights_from(const std::vector<double>& offsets) {
  constexpr double width = 2;     // of the signal's Gaussian covariance, in steps
  constexpr double noise = 1e-4;  // the nugget, over the signal's variance
  constexpr double drift = 1e4;   // the prior variance of the offset and slope, which leaves them free
  const auto likeness = [](double a, double b) {
    return std::exp(-(a - b) * (a - b) / (2 * width * width)) + drift * (1 + a * b);
  };
  const auto count = std::ssize(offsets);
  Eigen::MatrixXd among(count, count);
  Eigen::VectorXd weights(count);
  for (Eigen::Index i = 0; i < count; ++i) {
    for (Eigen::Index j = 0; j < count; ++j)
      among(i, j) = likeness(offsets[i], offsets[j]) + (i == j ? noise : 0);
    weights[i] = likeness(offsets[i], 0);
  }
  weights = solve_symmetric(among, weights);
  weights /= weights.sum();
  return {weights.begin(), weights.end()};
}

Blend blend_at(double time, const std::vector<double>& times, double step, bool is_on_steps) {
  constexpr std::size_t reach = 4;
  const std::size_t after =
      std::min<std::size_t>(std::ranges::lower_bound(times, time) - times.begin(), times.size() - 1);
  const std::size_t nearest = after > 0 && time - times[after - 1] < times[after] - time ? after - 1 : after;
  if (std::abs(times[nearest] - time) > farthest_frame * step) return {};
  if (is_on_steps) return {nearest, nearest, {1}};
  std::size_t first = nearest, end = nearest + 1;
  const auto is_near = [&](std::size_t k) { return std::abs(times[k] - time) < reach * step; };
  while (first > 0 && first + reach > after && is_near(first - 1)) --first;
  while (end < std::min(after + reach, times.size()) && is_near(end)) ++end;
  std::vector<double> offsets;
  for (std::size_t k = first; k < end; ++k) offsets.push_back((times[k] - time) / step);
  if (offsets.size() == 1 && std::abs(offsets[0]) > off_the_step) return {};
  std::vector<double> weights = weights_from(offsets);
  if (std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0) > most_noise_gain) return {};
  return {first, nearest, std::move(weights)};
}

void blend_traces(Observation& record, const std::vector<Blend>& blends) {
  Field even(record.grid.locations() * blends.size(), NAN);
  std::vector<double> filled(record.grid.nt);
  for (std::size_t location = 0; location < record.grid.locations(); ++location) {
    const auto trace = trace_at(record, location);
    std::ranges::replace_if(
        trace, [](double value) { return std::isinf(value); }, NAN);
    const Moments moments = moments_of(trace);
    if (moments.count == 0) continue;
    copy_centred_and_filled(trace, filled);
    for (std::size_t t = 0; t < blends.size(); ++t) {
      const auto& [first, nearest, weights] = blends[t];
      if (weights.empty() || std::isnan(trace[nearest])) continue;
      even[location * blends.size() + t] =
          weights.size() == 1
              ? trace[nearest]
              : std::inner_product(weights.begin(), weights.end(), &filled[first], moments.mean);
    }
  }
  record.u = std::move(even);
  record.grid.nt = static_cast<int>(blends.size());
}

}  // namespace

void put_on_even_times(Observation& observation, const std::vector<double>& times,
                       std::vector<std::string>& warnings) {
  std::vector<double> gaps;
  for (std::size_t k = 1; k < times.size(); ++k) gaps.push_back(times[k] - times[k - 1]);
  const auto [least, most] = std::ranges::minmax(gaps);
  const double usual = median_of(gaps), span = times.back() - times.front();
  // A camera's step is its usual gap, unless it dropped most frames.
  double step = step_in_units_of(usual, gaps);
  bool is_on_steps = least > step / 2 && lie_on_steps(times, step);
  if (const double finest = step_in_units_of(least, gaps);
      !is_on_steps && finest > usual / 3.5 && lie_on_steps(times, finest)) {
    step = finest;
    is_on_steps = true;
  }
  const double frames = std::round(span / step) + 1;
  if (!(least_filled * frames <= static_cast<double>(times.size())))
    throw InputError(
        fmt::format("its times pause for up to {:.6g}, where their usual step is {:.6g}, so most of "
                    "the record is empty; keep one stretch with {}",
                    most, usual, flag("frames")));
  std::vector<Blend> blends(static_cast<std::size_t>(frames));
  for (std::size_t t = 0; t < blends.size(); ++t)
    blends[t] = blend_at(times.front() + step * static_cast<double>(t), times, step, is_on_steps);
  for_each_recording(observation, [&](Observation& record) { blend_traces(record, blends); });
  observation.grid.dt = step;
  const auto missing =
      std::ranges::count_if(blends, [](const Blend& blend) { return blend.weights.empty(); });
  if (!is_on_steps) {
    warnings.push_back(fmt::format(
        "its times are uneven, with steps from {:.6g} to {:.6g}, so its {} frames are interpolated to {} "
        "even ones{}; if the times are only rounded, give {}",
        least, most, times.size(), frames,
        missing > 0 ? fmt::format(", of which {} have no frame near and are missing", missing) : "",
        flag("dt")));
  } else if (missing > 0) {
    warnings.push_back(
        fmt::format("by its times {} of {} frames were dropped, and are taken as missing", missing, frames));
  }
}

}  // namespace sdpinn
