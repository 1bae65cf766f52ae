#include "common/signal/traces.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace sdpinn {
namespace {

constexpr std::size_t longest_cubic_gap = 3;  // in samples; a longer gap is bridged by a line

// The polynomial through the samples at `nodes`, at `t`.
double interpolate(std::span<const double> trace, std::span<const std::size_t> nodes, std::size_t t) {
  double sum = 0;
  for (const std::size_t node : nodes) {
    double weight = 1;
    for (const std::size_t other : nodes) {
      if (other != node) weight *= (static_cast<double>(t) - other) / (static_cast<double>(node) - other);
    }
    sum += weight * trace[node];
  }
  return sum;
}

void fill_gaps(std::span<double> trace) {
  std::vector<std::size_t> known;
  for (std::size_t t = 0; t < trace.size(); ++t) {
    if (!std::isnan(trace[t])) known.push_back(t);
  }
  std::fill(trace.begin(), trace.begin() + known.front(), trace[known.front()]);
  std::fill(trace.begin() + known.back() + 1, trace.end(), trace[known.back()]);
  for (std::size_t k = 0; k + 1 < known.size(); ++k) {
    const bool cubic = k > 0 && k + 2 < known.size() && known[k + 1] - known[k] <= longest_cubic_gap + 1;
    const auto nodes = cubic ? std::span(known).subspan(k - 1, 4) : std::span(known).subspan(k, 2);
    for (std::size_t t = known[k] + 1; t < known[k + 1]; ++t) trace[t] = interpolate(trace, nodes, t);
  }
}

}  // namespace

void keep_frames(Observation& observation, int begin, int end) {
  if (end - begin == observation.grid.nt) return;
  const std::size_t frames = end - begin;
  for (std::size_t location = 0; location < observation.grid.locations(); ++location)
    std::memmove(observation.u.data() + location * frames, trace_at(observation, location).data() + begin,
                 frames * sizeof(double));
  observation.u.resize(observation.grid.locations() * frames);
  if (2 * observation.u.size() < observation.u.capacity()) observation.u.shrink_to_fit();
  observation.grid.nt = end - begin;
}

double measured_share(const Observation& observation) {
  const auto measured = std::ranges::count_if(observation.u, [](double value) { return !std::isnan(value); });
  return static_cast<double>(measured) / static_cast<double>(observation.u.size());
}

Moments moments_of(std::span<const double> trace) {
  const auto known = std::ranges::find_if(trace, [](double value) { return !std::isnan(value); });
  if (known == trace.end()) return {};
  const double first = *known;
  // Most traces have no gaps, and a loop without a test for NaN is several times as fast.
  auto count = static_cast<double>(trace.size());
  double sum = 0, squares = 0;
#pragma omp simd reduction(+ : sum, squares)
  for (std::size_t t = 0; t < trace.size(); ++t) {  // NOLINT(modernize-loop-convert): simd needs an index
    sum += trace[t] - first;
    squares += (trace[t] - first) * (trace[t] - first);
  }
  if (std::isnan(sum)) {
    count = sum = squares = 0;
    for (const double value : trace) {
      if (std::isnan(value)) continue;
      ++count;
      sum += value - first;
      squares += (value - first) * (value - first);
    }
  }
  Moments moments{static_cast<std::size_t>(count)};
  moments.mean = first + sum / count;
  moments.variance = std::max(0.0, squares / count - (sum / count) * (sum / count));
  return moments;
}

void copy_centred_and_filled(std::span<const double> trace, std::span<double> copy) {
  const Moments moments = moments_of(trace);
#pragma omp simd
  for (std::size_t t = 0; t < trace.size(); ++t) copy[t] = trace[t] - moments.mean;
  if (moments.count < trace.size()) fill_gaps(copy.first(trace.size()));
}

}  // namespace sdpinn
