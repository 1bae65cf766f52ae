#include "common/signal/wavenumber.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <utility>

#include "common/signal/traces.hpp"

namespace sdpinn {
namespace {

constexpr std::size_t enough_pairs = 24;  // of traces, for an estimate along one axis
constexpr std::size_t most_pairs = 2000;  // at one distance; more are subsampled
constexpr double clear_phase = 0.4;   // in radians; a smaller difference is lost in the noise's uncertainty
constexpr double widest_phase = 1.5;  // in radians; a larger difference is close to aliasing

struct PairSums {
  std::size_t pairs = 0;
  double differences = 0, energy = 0;  // both less the noise's share

  // For a plane wave the correlation of two traces is the cosine of their phase difference.
  double phase() const { return std::acos(std::clamp(1 - differences / energy, -1.0, 1.0)); }
};

class TracePairs {
 public:
  TracePairs(const Observation& observation, double noise_variance)
      : observation_(observation), noise_variance_(noise_variance) {
    for (std::size_t location = 0; location < observation.grid.locations(); ++location) {
      moments_.push_back(moments_of(trace_at(observation, location)));
    }
  }

  // `stride` leads from a location to the next along an axis of this length.
  PairSums at_lag(int lag, std::size_t stride, int length) const {
    std::vector<std::size_t> firsts;
    const std::size_t offset = lag * stride;
    for (std::size_t first = 0; first < moments_.size(); ++first) {
      if (std::cmp_less(first / stride % length + lag, length) && moments_[first].count > 1 &&
          moments_[first + offset].count > 1)
        firsts.push_back(first);
    }
    PairSums sums;
    sums.pairs = std::min(firsts.size(), most_pairs);
    for (std::size_t k = 0; k < sums.pairs; ++k) {
      const std::size_t first = firsts[k * firsts.size() / sums.pairs];
      add_pair(first, first + offset, sums);
    }
    return sums;
  }

 private:
  void add_pair(std::size_t first, std::size_t second, PairSums& sums) const {
    const auto a = trace_at(observation_, first), b = trace_at(observation_, second);
    for (std::size_t t = 0; t < a.size(); ++t) {
      const double p = a[t] - moments_[first].mean, q = b[t] - moments_[second].mean;
      if (std::isnan(p - q)) continue;
      sums.differences += (p - q) * (p - q) - 2 * noise_variance_;
      sums.energy += p * p + q * q - 2 * noise_variance_;
    }
  }

  const Observation& observation_;
  double noise_variance_;
  std::vector<Moments> moments_;
};

// The wavenumber along one axis, in radians per cell. It is a fit of the phase difference against distance,
// over the shortest distances at which that difference is clear.
std::optional<double> phase_per_cell(const TracePairs& traces, int length, std::size_t stride) {
  double squared_phases = 0, squared_lags = 0;
  std::size_t pairs = 0;
  for (int lag = 1; lag <= std::max(1, length / 2); lag += 1 + lag / 8) {
    const PairSums sums = traces.at_lag(lag, stride, length);
    if (sums.energy <= 0) continue;
    if (pairs > 0 && lag * std::sqrt(squared_phases / squared_lags) > widest_phase) break;
    squared_phases += sums.pairs * sums.phase() * sums.phase();
    squared_lags += static_cast<double>(sums.pairs) * lag * lag;
    pairs += sums.pairs;
    if (pairs >= enough_pairs && sums.phase() >= clear_phase) break;
  }
  if (pairs == 0) return std::nullopt;
  return std::sqrt(squared_phases / squared_lags);
}

struct Pair {
  double distance, product, power;
};

// Pairs a subset of the sensors with a few others each, at geometrically growing ranks of distance.
std::vector<Pair> pairs_among(const std::vector<Position>& positions,
                              std::span<const std::complex<double>> frame) {
  constexpr std::size_t most_centres = 200;
  std::vector<std::size_t> measured;
  for (std::size_t i = 0; i < frame.size(); ++i) {
    if (std::isfinite(std::abs(frame[i]))) measured.push_back(i);
  }
  std::vector<Pair> pairs;
  for (std::size_t k = 0; k < measured.size(); k += measured.size() / most_centres + 1) {
    const std::size_t a = measured[k];
    std::vector<Pair> all;
    for (const std::size_t b : measured) {
      const double distance = std::hypot(positions[a].x - positions[b].x, positions[a].y - positions[b].y);
      if (distance > 0)
        all.push_back({distance, (frame[a] * std::conj(frame[b])).real(),
                       (std::norm(frame[a]) + std::norm(frame[b])) / 2});
    }
    std::ranges::sort(all, {}, &Pair::distance);
    for (std::size_t rank = 0; rank < std::min(all.size(), all.size() / 4 + 3); rank += rank / 2 + 1)
      pairs.push_back(all[rank]);
  }
  return pairs;
}

}  // namespace

// Averaged over directions, a wave's correlation at distance r is J0(k r). On a line it is cos(k r).
ScatteredWave scattered_wave(const std::vector<Position>& positions,
                             std::span<const std::complex<double>> frame, bool is_line) {
  constexpr double step = 1.04;  // the ratio of successive trial wavenumbers
  std::vector<Pair> pairs = pairs_among(positions, frame);
  if (pairs.empty()) return {};
  std::ranges::sort(pairs, {}, &Pair::distance);
  const double lowest = 0.5 / pairs.back().distance,
               highest = std::numbers::pi / pairs[pairs.size() / 20].distance;
  ScatteredWave best{lowest, 1};
  double best_fit = 0;
  for (int i = 0; lowest * std::pow(step, i) < highest; ++i) {
    const double wavenumber = lowest * std::pow(step, i);
    double along = 0, size = 1e-300;
    for (const auto& [distance, product, power] : pairs) {
      const double likeness = is_line ? std::cos(wavenumber * distance) : j0(wavenumber * distance);
      along += product * likeness;
      size += power * likeness * likeness;
    }
    if (along / std::sqrt(size) <= best_fit) continue;
    best_fit = along / std::sqrt(size);
    best = {wavenumber, std::clamp(1 - along / size, 1e-4, 1.0)};
  }
  return best;
}

std::optional<WavenumberEstimate> estimate_wavenumber(const Observation& observation,
                                                      const SpectrumSummary& spectrum) {
  const Grid& grid = observation.grid;
  const TracePairs traces(observation, spectrum.has_signal ? spectrum.noise_variance : 0);
  double wavenumber = 0, spacing = 0, axes = 0, axes_with_pairs = 0;
  const auto add_axis = [&](int length, std::size_t stride, double step) {
    const std::optional<double> phase = phase_per_cell(traces, length, stride);
    wavenumber = std::hypot(wavenumber, phase.value_or(0) / step);
    spacing = std::max(spacing, step);
    ++axes;
    axes_with_pairs += phase ? 1 : 0;
  };
  add_axis(grid.nx, grid.voxel(1, 0, 0), grid.dx);
  if (!grid.is_line()) add_axis(grid.ny, grid.voxel(0, 1, 0), grid.dy);
  if (grid.is_volume()) add_axis(grid.nz, 1, grid.dz);
  if (!(wavenumber > 0)) return std::nullopt;
  // An axis without pairs is taken to be like the others.
  wavenumber *= std::sqrt(axes / axes_with_pairs);
  return WavenumberEstimate{wavenumber, 2 * std::numbers::pi / (wavenumber * spacing)};
}

}  // namespace sdpinn
