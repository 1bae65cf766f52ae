#include "common/signal/phase_signs.hpp"

#include <algorithm>
#include <array>
#include <numbers>
#include <span>
#include <utility>

#include "common/node_indices.hpp"
#include "common/numerics/quantile.hpp"
#include "common/observation.hpp"

namespace sdpinn {
namespace {

constexpr double clearly_smooth = 0.5;  // a coherence above this marks a smooth phase
constexpr double clearly_noise = 0.2;   // a coherence below this marks noise

// A histogram over the range, of the samples at the locations for which `counts` is true.
class Histogram {
 public:
  static constexpr int bins = 200;

  template <class Counts>
  Histogram(const Observation& observation, const ValueRange& range, const Counts& counts) {
    const std::size_t nt = observation.grid.nt;
    for (const Field* u : recordings_of(observation)) {
      for (std::size_t location = 0; location < observation.grid.locations(); ++location) {
        if (!counts(location)) continue;
        for (const double value : std::span(*u).subspan(location * nt, nt)) {
          if (!std::isfinite(value)) continue;
          ++counts_[std::min(static_cast<int>((value - range.low) / (range.high - range.low) * bins),
                             bins - 1)];
          ++total_;
        }
      }
    }
  }

  double total() const { return total_; }
  double share(int first, int end) const {
    double sum = 0;
    for (int bin = first; bin < end; ++bin) sum += counts_[bin];
    return sum / total_;
  }
  // The share in the bins [first, end) and in their mirror image at the other end.
  double outer_share(int first, int end) const { return share(first, end) + share(bins - end, bins - first); }

 private:
  std::array<double, bins> counts_{};
  double total_ = 0;
};

// Whether the values pass through the ends of their range, as wrapped phases do. A square wave also jumps
// from end to end, but its values pile up at the ends or stop short of them, and few lie in between.
bool runs_through_its_ends(const Histogram& values) {
  const double last = values.outer_share(0, 1);
  if (values.outer_share(Histogram::bins / 4, Histogram::bins / 2) > 0.25 && last < 0.05) return true;
  constexpr int flat_bins = 6;
  for (int bin = 1; bin < flat_bins; ++bin) {
    const double ratio = values.outer_share(bin, bin + 1) / last;
    if (!(ratio > 0.5 && ratio < 1.4)) return false;
  }
  return last > 2.0 / Histogram::bins;
}

// The locations whose neighbourhood is smooth too. An undersampled wave can look smooth in a narrow stripe.
std::vector<bool> smooth_core(const Grid& grid, const Map& coherence) {
  constexpr int reach = 2;
  std::vector<bool> core(coherence.size());
  for (std::size_t i = 0; i < core.size(); ++i) {
    const auto [x, y, z] = node_indices(grid, i);
    bool is_smooth = x >= reach && x + reach < grid.nx && y >= reach && y + reach < grid.ny;
    for (int k = -reach; k <= reach && is_smooth; ++k)
      is_smooth = coherence[grid.voxel(x + k, y, z)] > clearly_smooth &&
                  coherence[grid.voxel(x, y + k, z)] > clearly_smooth;
    core[i] = is_smooth;
  }
  return core;
}

bool is_enough(const std::vector<bool>& core) {
  constexpr double least_core = 0.005;  // as a share of the locations
  return static_cast<double>(std::count(core.begin(), core.end(), true)) >=
         least_core * static_cast<double>(core.size());
}

// A wrap has the same slope on both sides, whereas an undersampled wave jumps back and forth. Only jumps that
// move between frames count: a static jump is an offset, and does no harm.
bool has_smooth_jumps(const Observation& observation, double turn, const std::vector<bool>& core) {
  constexpr int enough = 4;                // the fewest jumps with matching slopes
  constexpr int most_for_each_smooth = 5;  // at least one jump in this many must have matching slopes
  const Grid& grid = observation.grid;
  const auto nt = static_cast<std::ptrdiff_t>(grid.nt);
  std::size_t jumps = 0, smooth = 0;
  const auto count_between = [&](const double* trace, std::ptrdiff_t next) {
    const auto slope = [&](std::ptrdiff_t at) { return (trace[at + next] - trace[at]) / turn; };
    for (std::ptrdiff_t t = 0; t < nt; ++t) {
      if (!(std::abs(slope(t)) > 0.75 && std::abs(slope(t) - slope((t + 1) % nt)) > 0.5)) continue;
      const double across = slope(t) - std::copysign(1, slope(t));
      ++jumps;
      smooth += std::abs(slope(t - next) - across) < 0.2 && std::abs(slope(t + next) - across) < 0.2 ? 1 : 0;
    }
  };
  for (const Field* u : recordings_of(observation)) {
    for (std::size_t i = 0; i < grid.locations(); ++i) {
      if (!core[i]) continue;
      for (const std::size_t stride : {grid.voxel(1, 0, 0), grid.voxel(0, 1, 0)})
        count_between(&(*u)[i * nt], stride * nt);
    }
  }
  return smooth >= enough && smooth * most_for_each_smooth >= jumps;
}

bool is_even(const Histogram& values) {
  constexpr int parts = 8, width = Histogram::bins / parts;
  constexpr double fewest = 800;
  const double leeway = 0.05 + 3 * std::sqrt(parts / values.total());
  for (int first = 0; first < Histogram::bins; first += width) {
    if (!(std::abs(values.share(first, first + width) * parts - 1) < leeway)) return false;
  }
  return values.total() >= fewest;
}

// Whether the incoherent traces are noise. The traces of a wave have an autocorrelation of at least a half,
// in magnitude, at a lag of one or two frames.
bool is_rest_noise(const Observation& observation, const ValueRange& range, const Map& coherence) {
  const std::size_t nt = observation.grid.nt;
  const double middle = (range.low + range.high) / 2;
  std::array<double, 3> products{};
  for (const Field* u : recordings_of(observation)) {
    for (std::size_t i = 0; i < coherence.size(); ++i) {
      for (std::size_t at = i * nt; at + 2 < (i + 1) * nt && coherence[i] < clearly_noise; ++at) {
        if (!std::isfinite((*u)[at] + (*u)[at + 1] + (*u)[at + 2])) continue;
        for (std::size_t lag = 0; lag < 3; ++lag)
          products[lag] += ((*u)[at] - middle) * ((*u)[at + lag] - middle);
      }
    }
  }
  return std::max(std::abs(products[1]), std::abs(products[2])) < 0.3 * products[0];
}

// The threshold of magnitude that best separates incoherent locations, below it, from smooth ones.
double level_between(const Map& magnitude, const Map& is_smooth) {
  const double bright = quantile_of(magnitude, 0.99, Between::lower), lowest = 0.05 * bright,
               highest = 0.5 * bright;
  std::vector<std::pair<double, double>> sorted;
  for (std::size_t i = 0; i < magnitude.size(); ++i) {
    if (magnitude[i] > lowest && magnitude[i] < highest) sorted.emplace_back(magnitude[i], is_smooth[i]);
  }
  std::ranges::sort(sorted);
  double level = lowest, gain = 0, best = 0;
  for (const auto& [value, smooth] : sorted) {
    gain += smooth > 0 ? -1 : 1;
    if (gain > best) std::tie(level, best) = std::pair(value, gain);
  }
  return level;
}

// Removes the patches of a slice that are too small for any stencil, such as noise leaves by chance.
void remove_specks(const Grid& grid, Map& mask) {
  const std::size_t smallest = grid.is_line() ? 5 : 16;
  std::vector<bool> seen(mask.size());
  std::vector<std::size_t> patch;
  const auto add = [&](std::size_t location) {
    if (mask[location] == 0 || seen[location]) return;
    seen[location] = true;
    patch.push_back(location);
  };
  for (std::size_t start = 0; start < mask.size(); ++start, patch.clear()) {
    add(start);
    for (std::size_t k = 0; k < patch.size(); ++k) {  // NOLINT(modernize-loop-convert): it grows
      const std::size_t at = patch[k], row = grid.voxel(1, 0, 0), y = at / grid.nz % grid.ny;
      if (at >= row) add(at - row);
      if (at + row < mask.size()) add(at + row);
      if (y > 0) add(at - grid.nz);
      if (std::cmp_less(y + 1, grid.ny)) add(at + grid.nz);
    }
    if (patch.size() < smallest)
      std::ranges::for_each(patch, [&](std::size_t location) { mask[location] = 0; });
  }
}

}  // namespace

void ValueRange::take(const std::vector<double>& values) {
  for (const double value : values) {
    if (!std::isfinite(value)) continue;
    low = std::min(low, value);
    high = std::max(high, value);
    is_whole = is_whole && value == std::rint(value);
  }
}

std::optional<double> turn_filled_by(const ValueRange& range) {
  std::vector<double> turns{2 * std::numbers::pi, 360, 2000 * std::numbers::pi};
  for (int bits = 10; bits <= 16 && range.is_whole; ++bits) turns.push_back(std::ldexp(1, bits));
  for (const double turn : turns) {
    const double rounding = 0.003 * turn;
    for (const double start : {-turn / 2, 0.0}) {
      if (range.high - range.low > 0.9 * turn && range.low > start - rounding &&
          range.high < start + turn + rounding)
        return turn;
    }
  }
  return std::nullopt;
}

std::optional<double> turn_of_own(const ValueRange& range) {
  constexpr double slack = 0.01;  // of the range, for the extremes of few samples
  double turn = range.high - range.low;
  if (!(turn > 0) || std::min(std::abs(range.low), std::abs(range.low + range.high)) > slack * turn)
    return std::nullopt;
  // A range of integers such as -128 to 127 leaves out one end, which is the same phase as the other.
  if (range.is_whole && std::fmod(turn, 2) == 1) ++turn;
  const double digit = std::pow(10, std::floor(std::log10(turn) + slack) - 1),
               round = digit * std::ceil(turn / digit - 1e-9);
  return round - turn < 0.002 * turn ? round : turn;
}

bool wraps_at(const Observation& observation, const ValueRange& range, double turn, const Map& coherence) {
  const std::vector<bool> core = smooth_core(observation.grid, coherence);
  const auto smooth = std::ranges::count_if(coherence, [](double value) { return value > clearly_smooth; }),
             rough = std::ranges::count_if(coherence, [](double value) { return value <= clearly_smooth; });
  return is_enough(core) && (smooth > rough || is_rest_noise(observation, range, coherence)) &&
         has_smooth_jumps(observation, turn, core) &&
         runs_through_its_ends(
             {observation, range, [&](std::size_t i) { return !std::isnan(coherence[i]); }});
}

bool is_wrapped(const Observation& observation, const ValueRange& range, double turn, const Map& coherence) {
  const bool lies_in_even_noise =
      is_enough(smooth_core(observation.grid, coherence)) && is_rest_noise(observation, range, coherence) &&
      is_even({observation, range, [&](std::size_t i) { return coherence[i] < clearly_noise; }});
  return lies_in_even_noise || wraps_at(observation, range, turn, coherence);
}

Map object_in(const Grid& grid, const Map& coherence, const Map& magnitude) {
  // At the object's rim, half of the neighbourhood that gives a location its coherence is noise.
  const double least = std::max(clearly_noise, 0.45 * quantile_of(coherence, 0.98, Between::lower));
  Map mask(coherence.size());
  for (std::size_t i = 0; i < mask.size(); ++i) mask[i] = coherence[i] > least ? 1 : 0;
  if (!magnitude.empty()) {
    const double level = level_between(magnitude, mask);
    for (std::size_t i = 0; i < mask.size(); ++i)
      mask[i] = magnitude[i] > level && !std::isnan(coherence[i]) ? 1 : 0;
  }
  remove_specks(grid, mask);
  return mask;
}

}  // namespace sdpinn
