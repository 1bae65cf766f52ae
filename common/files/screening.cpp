#include "common/files/screening.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <utility>

#include "common/node_indices.hpp"
#include "common/observation.hpp"
#include "common/signal/traces.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

constexpr double largest_sample = 1e100;  // sums of squares stay finite
// A trace is quiet if its amplitude is under this share of the loudest traces'.
constexpr double near_silence = 1e-3;
// A trace is also quiet if its first half is under this share: the wave arrives late.
constexpr double silence = 1e-7;

// Tells dead sensors from traces that are constant for a physical reason: the wave never reached them, or
// they lie where it vanishes, as on a fixed edge.
class ConstantTraces {
 public:
  explicit ConstantTraces(const Observation& observation)
      : observation_(observation), grid_(observation.grid) {
    for (std::size_t location = 0; location < grid_.locations(); ++location) {
      moments_.push_back(moments_of(trace_at(observation, location)));
      if (moments_.back().variance > 0) variances_.push_back(moments_.back().variance);
    }
    std::sort(variances_.begin(), variances_.end());
  }

  bool any_varies() const { return !variances_.empty(); }

  // Adjacent constant traces are judged as one patch. It is dead if most of the varying traces round it are
  // neither quiet nor fading towards it.
  std::vector<std::size_t> dead() const {
    std::vector<std::size_t> found;
    std::vector<bool> seen(grid_.locations());
    for (std::size_t start = 0; start < seen.size(); ++start) {
      if (seen[start] || !is_constant(start)) continue;
      seen[start] = true;
      std::vector<std::size_t> patch{start};
      int suspicion = 0;
      for (std::size_t k = 0; k < patch.size(); ++k) {
        for (const Step& step : steps) {
          const auto next = next_measured(patch[k], step);
          if (!next || seen[*next]) continue;
          if (is_constant(*next)) {
            seen[*next] = true;
            patch.push_back(*next);
          } else {
            suspicion += is_quiet(*next) || fades_towards(patch[k], *next, step) ? -1 : 1;
          }
        }
      }
      if (suspicion > 0) found.insert(found.end(), patch.begin(), patch.end());
    }
    std::sort(found.begin(), found.end());
    return found;
  }

 private:
  using Step = std::array<int, 3>;
  static constexpr std::array<Step, 6> steps{
      {{1, 0, 0}, {-1, 0, 0}, {0, 1, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}}};

  bool is_constant(std::size_t location) const {
    return moments_[location].count > 1 && moments_[location].variance == 0;
  }

  std::optional<std::size_t> next_measured(std::size_t location, const Step& step) const {
    for (auto [x, y, z] = node_indices(grid_, location);;) {
      x += step[0];
      y += step[1];
      z += step[2];
      if (x < 0 || x >= grid_.nx || y < 0 || y >= grid_.ny || z < 0 || z >= grid_.nz) return std::nullopt;
      if (moments_[grid_.voxel(x, y, z)].count > 1) return grid_.voxel(x, y, z);
    }
  }

  bool is_quiet(std::size_t location) const {
    const double loud = variances_[variances_.size() * 99 / 100];  // one wild channel does not set the scale
    const Moments early = moments_of(trace_at(observation_, location).first(grid_.nt / 2));
    return moments_[location].variance < near_silence * near_silence * loud ||
           (early.count > 1 && early.variance < silence * silence * loud);
  }

  // Whether linear extrapolation of the next two traces gives zero at the constant one, as at a fixed edge.
  bool fades_towards(std::size_t constant, std::size_t first, const Step& step) const {
    const auto second = next_measured(first, step);
    if (!second) return false;
    const double ratio = (static_cast<double>(first) - constant) / (static_cast<double>(*second) - constant);
    const auto near = trace_at(observation_, first), far = trace_at(observation_, *second);
    std::vector<double> rest(near.size());
    for (std::size_t t = 0; t < rest.size(); ++t) rest[t] = near[t] - ratio * far[t];
    const Moments moments = moments_of(rest);
    return moments.count > 1 && moments.variance < 0.05 * moments_[first].variance;
  }

  const Observation& observation_;
  const Grid& grid_;
  std::vector<Moments> moments_;
  std::vector<double> variances_;  // of the traces that vary, sorted
};

// Counts samples, and makes the infinite ones missing.
struct Census {
  std::size_t finite = 0, infinite = 0;

  template <class Value>
  void take(std::vector<Value>& values) {
    for (Value& value : values) {
      const double size = std::abs(std::real(value)) + std::abs(std::imag(value));
      if (std::isfinite(size) && size > largest_sample)
        throw InputError(fmt::format("has the sample {:.3g}, which is too large; write NaN for missing data",
                                     std::copysign(size, std::real(value))));
      infinite += std::isinf(size) ? 1 : 0;
      finite += std::isfinite(size) ? 1 : 0;
      if (!std::isfinite(size)) value = NAN;
    }
  }

  void require_more_than(std::size_t earlier) const {
    if (finite == earlier)
      throw InputError(fmt::format("the field has no finite sample; check the file, {} and {}", flag("var"),
                                   flag("frames")));
  }
};

std::string dead_channels_text(const std::set<std::size_t>& dead, const Grid& grid, std::size_t recordings) {
  std::vector<std::string> places;
  for (const std::size_t location : dead) {
    const auto [x, y, z] = node_indices(grid, location);
    places.push_back(grid.is_volume() ? fmt::format("({}, {}, {})", x, y, z)
                     : grid.is_line() ? fmt::to_string(x)
                                      : fmt::format("({}, {})", x, y));
  }
  return fmt::format("{} dead (constant) {} masked{}, at {}", places.size(),
                     places.size() == 1 ? "channel is" : "channels are",
                     recordings > 1 ? " in the recordings that have them so" : "", listed(places, "and"));
}

}  // namespace

void screen_samples(Observation& observation, std::vector<std::string>& warnings) {
  Census census;
  for (Phasor& phasor : observation.phasors) census.take(phasor.u);
  if (!observation.phasors.empty()) census.require_more_than(0);
  std::set<std::size_t> dead;
  std::size_t screened = 0;
  bool any_varies = false;  // of a recording's components
  for_each_recording(observation, [&](Observation& record) {
    const std::size_t earlier = census.finite;
    census.take(record.u);
    census.require_more_than(earlier);
    const ConstantTraces traces(record);
    for (const std::size_t location : traces.dead()) {
      std::ranges::fill(trace_at(record, location), std::nan(""));
      dead.insert(location);
    }
    any_varies = any_varies || traces.any_varies();
    if (++screened % observation.components != 0 || std::exchange(any_varies, false)) return;
    throw InputError(
        fmt::format("the field is constant in time, so it says nothing of the medium; check {}, {} and {}",
                    flag("var"), flag("axes"), flag("frames")));
  });
  if (census.infinite > 0)
    warnings.push_back(
        fmt::format("infinite samples are taken as not measured: {} of them", census.infinite));
  if (!dead.empty()) warnings.push_back(dead_channels_text(dead, trace_grid(observation), screened));
}

}  // namespace sdpinn
