#include "recover/slices/cleaning.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/numerics/quantile.hpp"
#include "common/observation.hpp"
#include "common/signal/spectrum.hpp"
#include "common/signal/traces.hpp"
#include "recover/numerics/threads.hpp"

namespace sdpinn {
namespace {

// A sample's kink is its distance from the cubic through its neighbours in time. A spike's kink is this many
// times the trace's median one: 5 standard deviations of Gaussian noise.
constexpr double spike_over_median = 7.4;
// It is also this many times the kinks a little before and after it, and those of its neighbours at that
// time.
constexpr double spike_over_surroundings = 3;
constexpr double smallest_spike = 0.1;       // of the trace's standard deviation
constexpr int kink_reach = 2;                // in frames: how far one spike disturbs the kinks
constexpr int surroundings_reach = 8;        // in frames: how far before and after a spike kinks are compared
constexpr int spike_passes = 3;              // searches of each trace
constexpr double wild_amplitude = 6;         // a trace this many times as loud as most others is dropped
constexpr int neighbour_reach = 2;           // in nodes along each axis
constexpr double glitch_over_usual = 20;     // a glitch's jump, over the 90th percentile of all frames' jumps
constexpr std::size_t glitch_sensors = 200;  // about this many sensors are sampled for glitches
constexpr double fewest_that_freeze = 16;    // sensors that stop changing at once
constexpr double bridged_periods = 0.3;  // a shared gap of up to this share of the dominant period is bridged
constexpr double least_share_of_samples = 0.25;  // a trace with fewer is dropped

// The longest gap, in frames, that is always bridged even if all sensors share it.
int longest_gap(int nt) { return std::max(3, nt / 100); }

// The visits run in parallel.
void for_each_location(const Grid& grid, const std::function<void(std::size_t)>& visit) {
  parallel_for(grid.nx, [&](int x) {
    for (std::size_t location = grid.voxel(x, 0, 0); location < grid.voxel(x + 1, 0, 0); ++location)
      visit(location);
  });
}

std::vector<std::size_t> neighbours_of(const Grid& grid, std::size_t location) {
  const int x = static_cast<int>(location / grid.ny), y = static_cast<int>(location % grid.ny);
  std::vector<std::size_t> found;
  for (int i = std::max(x - neighbour_reach, 0); i <= std::min(x + neighbour_reach, grid.nx - 1); ++i) {
    for (int j = std::max(y - neighbour_reach, 0); j <= std::min(y + neighbour_reach, grid.ny - 1); ++j) {
      if (i != x || j != y) found.push_back(grid.location(i, j));
    }
  }
  return found;
}

// For numbers or arrays: `at(k)` is the sample k frames later.
auto off_the_cubic(const auto& at) { return at(0) - (4 * (at(-1) + at(1)) - at(-2) - at(2)) * (1.0 / 6); }

// How far a sample lies from the cubic through its neighbours in time, or at the ends from their line.
double kink_at(std::span<const double> u, int t) {
  const int last = static_cast<int>(u.size()) - 1;
  if (t < 0 || t > last) return NAN;
  if (t == 0) return std::abs(u[0] - 2 * u[1] + u[2]) * 0.6;
  if (t == last) return std::abs(u[last] - 2 * u[last - 1] + u[last - 2]) * 0.6;
  if (t == 1 || t == last - 1) return std::abs(u[t] - (u[t - 1] + u[t + 1]) / 2) * 0.8;
  return std::abs(off_the_cubic([&](int k) { return u[t + k]; }));
}

// The values are not negative.
double quantile_or_zero(const std::vector<double>& values, double share) {
  return std::fmax(quantile_of(values, share, Between::lower), 0);
}

// A spike's neighbours have kinks of the opposite sign. At the crest of a short burst they have the same
// sign.
bool is_smooth_crest(std::span<const double> u, int t) {
  if (t <= kink_reach || t + kink_reach + 1 >= std::ssize(u)) return false;
  const auto kink = [&](int at) { return off_the_cubic([&](int k) { return u[at + k]; }); };
  return kink(t) * (kink(t - 1) + kink(t + 1)) > 0;
}

// A sharp wavefront has kinks too, but it reaches the neighbours at about the same time.
bool is_shared(const Observation& record, std::size_t location, int t, double kink) {
  std::vector<double> theirs;
  for (const std::size_t other : neighbours_of(record.grid, location)) {
    double largest = NAN;
    for (int near = t - kink_reach; near <= t + kink_reach; ++near)
      largest = std::fmax(largest, kink_at(trace_at(record, other), near));
    theirs.push_back(largest);
  }
  return kink < spike_over_surroundings * quantile_or_zero(theirs, 0.6);
}

// A quick test that needs no median, and rules out most of the traces that have no gaps.
bool may_have_spikes(std::span<const double> trace) {
  const auto inner = std::ssize(trace) - 2 * kink_reach;
  const Moments moments = moments_of(trace);
  if (moments.count < trace.size() || inner < 1) return moments.count > 0;
  const auto tap = [&](int k) { return Eigen::Map<const Eigen::ArrayXd>(&trace[kink_reach + k], inner); };
  Eigen::ArrayXd kinks(trace.size());
  kinks.segment(kink_reach, inner) = off_the_cubic(tap).abs();
  for (int t = 0; t < kink_reach; ++t) {
    kinks(t) = kink_at(trace, t);
    kinks(kinks.size() - 1 - t) = kink_at(trace, static_cast<int>(kinks.size()) - 1 - t);
  }
  const double largest = kinks.maxCoeff();
  return largest > smallest_spike * std::sqrt(moments.variance) &&
         2 * (kinks < largest / spike_over_median).count() >= kinks.size();
}

std::vector<int> spikes_in(const Observation& record, std::size_t location) {
  if (!may_have_spikes(trace_at(record, location))) return {};
  std::vector<double> trace(trace_at(record, location).begin(), trace_at(record, location).end());
  const int nt = record.grid.nt;
  std::vector<double> filled(nt), kinks(nt);
  std::vector<int> spikes;
  // A spike hides a smaller one beside it until it is gone.
  for (int pass = 0; pass < spike_passes && moments_of(trace).count > 2 * surroundings_reach; ++pass) {
    copy_centred_and_filled(trace, filled);
    for (int t = 0; t < nt; ++t) kinks[t] = std::isnan(trace[t]) ? NAN : kink_at(filled, t);
    const double limit = std::max(spike_over_median * quantile_or_zero(kinks, 0.5),
                                  smallest_spike * std::sqrt(moments_of(trace).variance));
    const std::size_t before = spikes.size();
    for (int t = 0; t < nt; ++t) {
      if (!(kinks[t] > limit)) continue;
      std::vector<double> around;
      bool is_peak = true;
      for (int near = std::max(t - surroundings_reach, 0); near <= std::min(t + surroundings_reach, nt - 1);
           ++near) {
        if (std::abs(near - t) > kink_reach) around.push_back(kinks[near]);
        if (std::abs(near - t) <= kink_reach && kinks[near] > kinks[t]) is_peak = false;
      }
      if (!is_peak || kinks[t] < spike_over_surroundings * quantile_or_zero(around, 0.5)) continue;
      if (is_smooth_crest(filled, t) || is_shared(record, location, t, kinks[t])) continue;
      spikes.push_back(t);
      trace[t] = NAN;
    }
    if (spikes.size() == before) break;
  }
  return spikes;
}

std::vector<std::size_t> wild_traces(const Observation& record) {
  std::vector<double> variances(record.grid.locations());
  for_each_location(record.grid, [&](std::size_t location) {
    const Moments moments = moments_of(trace_at(record, location));
    variances[location] = moments.count > 1 ? moments.variance : NAN;
  });
  const double usual = quantile_or_zero(variances, 0.9);
  std::vector<std::size_t> wild;
  for (std::size_t location = 0; location < variances.size(); ++location) {
    if (!(variances[location] > wild_amplitude * wild_amplitude * usual)) continue;
    std::vector<double> around;
    for (const std::size_t other : neighbours_of(record.grid, location)) around.push_back(variances[other]);
    if (variances[location] > wild_amplitude * wild_amplitude * quantile_or_zero(around, 0.75))
      wild.push_back(location);
  }
  return wild;
}

// Frames in which the whole instrument jumps away and back, as a camera does for its shutter.
std::size_t remove_glitches(Observation& record) {
  const int nt = record.grid.nt;
  std::vector<double> jumps(nt);  // to each frame from the one before: the median over some sensors
  const std::size_t step = record.grid.locations() / glitch_sensors + 1;
  const auto jump = [&](int from, int to) {
    std::vector<double> sizes;
    for (std::size_t location = 0; location < record.grid.locations(); location += step)
      sizes.push_back(std::abs(trace_at(record, location)[to] - trace_at(record, location)[from]));
    return quantile_or_zero(sizes, 0.5);
  };
  for (int t = 1; t < nt; ++t) jumps[t] = jump(t - 1, t);
  const double limit = glitch_over_usual * quantile_or_zero(jumps, 0.9);
  std::size_t removed = 0;
  for (int first = 1; first < nt && limit > 0; ++first) {
    if (!(jumps[first] > limit)) continue;
    int end = first + 1;
    while (end < nt && end - first <= longest_gap(nt) &&
           jump(first - 1, end) > jumps[first] / glitch_over_usual)
      ++end;
    if (end == nt || end - first > longest_gap(nt)) continue;
    for (std::size_t location = 0; location < record.grid.locations(); ++location)
      std::ranges::fill(trace_at(record, location).subspan(first, end - first), NAN);
    removed += end - first;
    first = end;
  }
  return removed;
}

// A camera that waits for its shutter repeats its last frame. Frames repeat by chance too, where few sensors
// change between them, and before a wave arrives.
std::size_t remove_frozen_frames(Observation& record) {
  const int nt = record.grid.nt;
  std::vector<double> changes(nt), repeats(nt);
  for (std::size_t location = 0; location < record.grid.locations(); ++location) {
    const auto trace = trace_at(record, location);
#pragma omp simd
    for (int t = 1; t < nt; ++t) {
      changes[t] += std::abs(trace[t] - trace[t - 1]) > 0 ? 1.0 : 0.0;
      repeats[t] += trace[t] == trace[t - 1] ? 1.0 : 0.0;
    }
  }
  std::size_t removed = 0;
  double changed_last = 0;
  for (int t = 1; t < nt; ++t) {
    if (changes[t] > 0) changed_last = changes[t];
    if (changes[t] > 0 || repeats[t] == 0 || changed_last < fewest_that_freeze) continue;
    for (std::size_t location = 0; location < record.grid.locations(); ++location)
      trace_at(record, location)[t] = NAN;
    ++removed;
  }
  return removed;
}

// Of the runs that are long enough, keeps the one in which the traces change most.
void keep_best_run(Observation& record) {
  std::vector<double> changes(record.grid.nt);
  const std::vector<FrameRun> runs = runs_of_frames(record);
  for (std::size_t location = 0; location < record.grid.locations() && runs.size() > 1; ++location) {
    const auto trace = trace_at(record, location);
    for (int t = 1; t < record.grid.nt; ++t) changes[t] += std::fmax(std::pow(trace[t] - trace[t - 1], 2), 0);
  }
  const auto best = std::ranges::max_element(runs, {}, [&](const FrameRun& run) {
    return std::pair(std::min(run.end - run.begin, 2 * fewest_frames),
                     std::accumulate(changes.begin() + run.begin, changes.begin() + run.end, 0.0));
  });
  if (best != runs.end()) keep_frames(record, best->begin, best->end);
}

}  // namespace

void Cleaning::add(const Cleaning& other) {
  spikes += other.spikes;
  glitches += other.glitches;
  cluttered += other.cluttered;
  std::ranges::copy(other.wild, std::back_inserter(wild));
}

Cleaning remove_outliers(Observation& record, const std::vector<Clutter>& clutter) {
  Cleaning cleaning;
  cleaning.glitches = remove_frozen_frames(record);
  cleaning.glitches += remove_glitches(record);
  for (const Clutter kind : clutter) cleaning.cluttered += remove_clutter(kind, record);
  std::vector<std::vector<int>> spikes(record.grid.locations());
  for_each_location(record.grid,
                    [&](std::size_t location) { spikes[location] = spikes_in(record, location); });
  for (std::size_t location = 0; location < spikes.size(); ++location) {
    for (const int t : spikes[location]) trace_at(record, location)[t] = NAN;
    cleaning.spikes += spikes[location].size();
  }
  cleaning.wild = wild_traces(record);
  for (const std::size_t location : cleaning.wild) std::ranges::fill(trace_at(record, location), NAN);
  return cleaning;
}

std::vector<FrameRun> runs_of_frames(const Observation& record) {
  const int nt = record.grid.nt;
  std::vector<double> counts(nt);
  for (std::size_t location = 0; location < record.grid.locations(); ++location) {
    const auto trace = trace_at(record, location);
#pragma omp simd
    for (int t = 0; t < nt; ++t) counts[t] += std::isnan(trace[t]) ? 0.0 : 1.0;
  }
  const double enough = std::floor(std::ranges::max(counts) / 4);
  const auto runs_across = [&](double gap) {
    std::vector<FrameRun> runs;
    for (int t = 0; t < nt; ++t) {
      if (counts[t] <= enough) continue;
      if (runs.empty() || t - runs.back().end > gap) runs.push_back({t, t});
      runs.back().end = t + 1;
    }
    return runs;
  };
  std::vector<FrameRun> runs = runs_across(longest_gap(nt));
  if (runs.size() < 2) return runs;
  const double period = 1 / (summarise_spectrum(record).dominant_frequency * record.grid.dt);
  return runs_across(std::max<double>(longest_gap(nt), bridged_periods * std::min<double>(period, nt / 3.0)));
}

void fill_traces(Observation& record) {
  for_each_location(record.grid, [&](std::size_t location) {
    const auto trace = trace_at(record, location);
    const Moments moments = moments_of(trace);
    if (moments.count == trace.size()) return;
    if (moments.count < std::max(least_share_of_samples * record.grid.nt, 3.0)) {
      std::ranges::fill(trace, NAN);
      return;
    }
    std::vector<double> filled(trace.size());
    copy_centred_and_filled(trace, filled);
    std::ranges::transform(filled, trace.begin(), [&](double value) { return value + moments.mean; });
  });
}

void bridge_gaps(Observation& record) {
  keep_best_run(record);
  fill_traces(record);
}

}  // namespace sdpinn
