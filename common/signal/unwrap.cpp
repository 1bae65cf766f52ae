#include "common/signal/unwrap.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <queue>
#include <utility>

#include "common/node_indices.hpp"
#include "common/observation.hpp"
#include "common/signal/slopes_to_map.hpp"
#include "common/signal/traces.hpp"

namespace sdpinn {
namespace {

// A pixel is sound if the mean square error of its guess is below this, in turns^2. Noise gives 1/12.
constexpr double sound_misfit = 0.02;

// In turns, from -1/2 to 1/2.
double wrapped(double turns) { return turns - std::rint(turns); }

// Calls `visit` with the stride of each axis of the slice along which the location has two neighbours.
template <class Visit>
void for_inner_axes(const Grid& grid, std::size_t location, const Visit& visit) {
  const auto [x, y, z] = node_indices(grid, location);
  if (x > 0 && x + 1 < grid.nx) visit(grid.voxel(1, 0, 0));
  if (y > 0 && y + 1 < grid.ny) visit(grid.voxel(0, 1, 0));
}

// Unwraps one slice's changes from each frame to the next (its steps), in turns. Starting at the smoothest
// place, each pixel gains the whole turns that bring it nearest to a guess from its neighbours, and the pixel
// that agrees best with its guess goes first. The guess is a neighbour's value, or a linear extrapolation
// from two, which can follow a phase that changes by over half a turn from pixel to pixel.
class SliceSteps {
 public:
  SliceSteps(const Observation& record, const std::vector<int>& frames, int z, double turn)
      : nx_(record.grid.nx),
        ny_(record.grid.ny),
        count_(static_cast<int>(frames.size()) - 1),
        z_(z),
        steps_(static_cast<std::size_t>(nx_) * ny_ * count_),
        state_(static_cast<std::size_t>(nx_) * ny_),
        patch_(state_.size()) {
    for (int pixel = 0; pixel < nx_ * ny_; ++pixel) {
      const auto trace = trace_at(record, location_of(record.grid, pixel));
      double sum = 0;
      for (int t = 0; t < count_; ++t)
        sum += at(pixel, t) = wrapped((trace[frames[t + 1]] - trace[frames[t]]) / turn);
      state_[pixel] = std::isfinite(sum) ? State::waiting : State::absent;
    }
  }

  void unwrap() {
    std::vector<std::pair<double, int>> seeds;
    for (int pixel = 0; pixel < nx_ * ny_; ++pixel) {
      if (state_[pixel] == State::waiting) seeds.emplace_back(roughness(pixel), pixel);
    }
    std::ranges::sort(seeds);
    std::vector<double> best(state_.size(), HUGE_VAL);
    for (const auto& [roughness, seed] : seeds) {
      if (state_[seed] == State::waiting) islands_.push_back(grow_from(seed, best));
    }
    std::ranges::stable_sort(islands_, std::greater(), &Island::size);
  }

  // An island, or connected part, is unwrapped only up to whole turns. It takes those that bring it nearest
  // to the slice before, once the offset of the slice's largest island is allowed for. So clean data come out
  // continuous along z, and other data no worse than they were.
  void align_with(const SliceSteps* before) {
    for (int t = 0; t < count_; ++t) {
      double offset = 0;
      for (const Island& island : islands_) {
        const double apart = mean_above(island, t, before), turns = std::rint(apart - offset);
        for (const int pixel : island) at(pixel, t) -= turns;
        if (&island == &islands_.front()) offset = apart - turns;
      }
    }
  }

  // Adds the slice's steps to `sums`, frame by frame, and the number of its pixels to `pixels`.
  void add_to(std::vector<double>& sums, double& pixels) const {
    for (const Island& island : islands_) {
      pixels += static_cast<double>(island.size());
      for (const int pixel : island) {
        for (int t = 0; t < count_; ++t) sums[t] += at(pixel, t);
      }
    }
  }

  int torn_pixels() const {
    int torn = 0;
    for (int pixel = 0; pixel < nx_ * ny_; ++pixel) {
      bool is_torn = false;
      for (const int way : {0, 2}) {
        const int a = next_to(pixel, way), b = next_to(pixel, way + 1);
        for (int t = 0; t < count_ && is_done(a) && is_done(b) && is_done(pixel); ++t)
          is_torn = is_torn || std::abs(at(a, t) - 2 * at(pixel, t) + at(b, t)) > 0.75;
      }
      torn += is_torn ? 1 : 0;
    }
    return torn;
  }

  // Where the phase is noise, unwrapping leaves jumps (tears), which a derivative takes for a strong wave. So
  // a difference between pixels of over half a turn, if the differences beside it disagree, gets its wrapped
  // value. The unsound pixels are then fitted to the differences by least squares.
  void level_tears() {
    const std::vector<int> unknowns = numbers_of_unsound();
    std::vector<Neighbours> pairs;
    std::vector<double> changes;
    for (int pixel = 0; pixel < nx_ * ny_; ++pixel) {
      for (const int way : {1, 3}) {
        const int next = next_to(pixel, way);
        if (!is_done(pixel) || !is_done(next) ||
            std::max(unknowns[pixel], unknowns[next]) == Neighbours::fixed)
          continue;
        pairs.push_back({unknowns[pixel], unknowns[next]});
        for (int t = 0; t < count_; ++t)
          changes.push_back(is_tear(pixel, way, t) ? -std::rint(at(next, t) - at(pixel, t)) : 0);
      }
    }
    if (std::ranges::count(changes, 0) == std::ssize(changes)) return;
    const std::vector<double> mends =
        map_with_differences(std::ranges::max(unknowns) + 1, pairs, changes, count_);
    for (int pixel = 0; pixel < nx_ * ny_; ++pixel) {
      for (int t = 0; t < count_ && unknowns[pixel] != Neighbours::fixed; ++t)
        at(pixel, t) += mends[static_cast<std::size_t>(unknowns[pixel]) * count_ + t];
    }
  }

  // Sums the steps over time into the record's traces, after subtracting turns[t] from step t.
  void sum_into(Observation& record, const std::vector<int>& frames, const std::vector<double>& turns) const {
    for (int pixel = 0; pixel < nx_ * ny_; ++pixel) {
      const auto trace = trace_at(record, location_of(record.grid, pixel));
      std::ranges::fill(trace, NAN);
      if (!is_done(pixel)) continue;
      trace[frames[0]] = 0;
      for (int t = 0; t < count_; ++t)
        trace[frames[t + 1]] = trace[frames[t]] + 2 * std::numbers::pi * (at(pixel, t) - turns[t]);
      const double mean = moments_of(trace).mean;
      for (double& value : trace) value -= mean;
    }
  }

 private:
  enum class State : char { absent, waiting, done };
  using Island = std::vector<int>;

  // A guess of `pixel` by linear extrapolation from `far` through `near`, which may be the same pixel.
  struct Guess {
    double misfit;
    int pixel, near, far;

    bool operator<(const Guess& other) const { return misfit > other.misfit; }
  };

  double& at(int pixel, int t) { return steps_[static_cast<std::size_t>(pixel) * count_ + t]; }
  double at(int pixel, int t) const { return steps_[static_cast<std::size_t>(pixel) * count_ + t]; }
  std::size_t location_of(const Grid& grid, int pixel) const {
    return static_cast<std::size_t>(pixel) * grid.nz + z_;
  }
  bool is_done(int pixel) const { return pixel >= 0 && state_[pixel] == State::done; }

  // The neighbour along -x, +x, -y or +y, for ways 0 to 3. It is negative beyond the rim.
  int next_to(int pixel, int way) const {
    if (way < 2) return way == 0 ? pixel - ny_ : pixel + ny_ < nx_ * ny_ ? pixel + ny_ : -1;
    return pixel % ny_ == (way == 2 ? 0 : ny_ - 1) ? -1 : pixel + (way == 2 ? -1 : 1);
  }

  // Numbers the unsound pixels from 0, and marks the others as `fixed`. A pixel is sound if it belongs to a
  // patch of well-guessed pixels that is too large to be chance.
  std::vector<int> numbers_of_unsound() const {
    constexpr int smallest_patch = 64;
    std::vector<int> sizes(state_.size()), numbers(state_.size(), Neighbours::fixed);
    for (const Island& island : islands_) {
      for (const int pixel : island) ++sizes[patch_[pixel]];
    }
    int count = 0;
    for (const Island& island : islands_) {
      for (const int pixel : island) {
        if (sizes[patch_[pixel]] < smallest_patch) numbers[pixel] = count++;
      }
    }
    return numbers;
  }

  bool is_tear(int pixel, int way, int t) const {
    const int next = next_to(pixel, way), before = next_to(pixel, way ^ 1), after = next_to(next, way);
    const double step = at(next, t) - at(pixel, t);
    const auto departs_from = [&](int from, int to) {
      return is_done(from) && is_done(to) && std::abs(at(to, t) - at(from, t) - step) > 0.5;
    };
    return std::abs(step) > 0.5 && (departs_from(before, pixel) || departs_from(next, after));
  }

  Guess guess(int pixel, int near, int far) const {
    double misfit = 0;
    for (int t = 0; t < count_; ++t) {
      const double apart = wrapped(at(pixel, t) - 2 * at(near, t) + at(far, t));
      misfit += apart * apart;
    }
    return {misfit, pixel, near, far};
  }

  double roughness(int pixel) const {
    double sum = 0;
    for (int way = 0; way < 4; ++way) {
      const int other = next_to(pixel, way);
      sum += other < 0 || state_[other] == State::absent ? count_ / 12.0 : guess(pixel, other, other).misfit;
    }
    return sum;
  }

  Island grow_from(int seed, std::vector<double>& best) {
    Island island;
    std::priority_queue<Guess> guesses;
    const auto offer = [&](int pixel, int near, int far) {
      if (pixel < 0 || state_[pixel] != State::waiting) return;
      const Guess offered = guess(pixel, near, far);
      if (offered.misfit >= best[pixel]) return;
      best[pixel] = offered.misfit;
      guesses.push(offered);
    };
    for (guesses.push({0, seed, seed, seed}); !guesses.empty();) {
      const auto [misfit, pixel, near, far] = guesses.top();
      guesses.pop();
      if (state_[pixel] == State::done) continue;
      for (int t = 0; t < count_; ++t) at(pixel, t) -= std::rint(at(pixel, t) - 2 * at(near, t) + at(far, t));
      state_[pixel] = State::done;
      island.push_back(pixel);
      patch_[pixel] = pixel != seed && misfit < sound_misfit * count_ ? patch_[near] : pixel;
      for (int way = 0; way < 4; ++way) {
        const int ahead = next_to(pixel, way), behind = next_to(pixel, way ^ 1);
        offer(ahead, pixel, pixel);
        if (is_done(behind)) offer(ahead, pixel, behind);
        if (is_done(ahead)) offer(next_to(ahead, way), ahead, pixel);
      }
    }
    return island;
  }

  // The island's mean step above the slice before, or above zero if the two have no pixel in common.
  double mean_above(const Island& island, int t, const SliceSteps* before) const {
    double sum = 0, shared_sum = 0, shared = 0;
    for (const int pixel : island) {
      sum += at(pixel, t);
      if (before == nullptr || !before->is_done(pixel)) continue;
      shared_sum += at(pixel, t) - before->at(pixel, t);
      ++shared;
    }
    return shared > 0 ? shared_sum / shared : sum / static_cast<double>(island.size());
  }

  int nx_, ny_, count_, z_;
  std::vector<double> steps_;
  std::vector<State> state_;
  std::vector<int> patch_;       // for each pixel, the start of the run of good guesses that led to it
  std::vector<Island> islands_;  // the largest first
};

std::vector<int> measured_frames(const Observation& record) {
  std::vector<int> frames;
  for (int t = 0; t < record.grid.nt; ++t) {
    for (std::size_t i = t; i < record.u.size(); i += record.grid.nt) {
      if (!std::isfinite(record.u[i])) continue;
      frames.push_back(t);
      break;
    }
  }
  return frames;
}

}  // namespace

Map phase_coherence(const Observation& observation, double turn) {
  const Grid& grid = observation.grid;
  const std::size_t nt = grid.nt;
  Map sums(grid.locations()), counts(grid.locations());
  std::vector<bool> ever_changes(grid.locations()), changes(grid.locations());
  for (const Field* u : recordings_of(observation)) {
    for (std::size_t i = 0; i < changes.size(); ++i) {
      changes[i] = moments_of(std::span(*u).subspan(i * nt, nt)).variance > 0;
      if (changes[i]) ever_changes[i] = true;
    }
    for (std::size_t i = 0; i < changes.size(); ++i) {
      for_inner_axes(grid, i, [&](std::size_t stride) {
        if (!changes[i] || !changes[i - stride] || !changes[i + stride]) return;
        const double *own = &(*u)[i * nt], *a = own - stride * nt, *b = own + stride * nt;
        for (std::size_t t = 1; t < nt; ++t) {
          const double bend =
              wrapped((a[t] - 2 * own[t] + b[t] - (a[t - 1] - 2 * own[t - 1] + b[t - 1])) / turn);
          if (std::isnan(bend)) continue;
          sums[i] += 1 - 12 * bend * bend;  // the mean square of noise is a twelfth
          ++counts[i];
        }
      });
    }
  }
  Map coherence(grid.locations(), NAN);
  for (std::size_t i = 0; i < coherence.size(); ++i) {
    if (!ever_changes[i]) continue;
    const auto [x, y, z] = node_indices(grid, i);
    double sum = 0, count = 0;
    for (int near_x = std::max(x - 1, 0); near_x < std::min(x + 2, grid.nx); ++near_x) {
      for (int near_y = std::max(y - 1, 0); near_y < std::min(y + 2, grid.ny); ++near_y) {
        sum += sums[grid.voxel(near_x, near_y, z)];
        count += counts[grid.voxel(near_x, near_y, z)];
      }
    }
    coherence[i] = count > 0 ? sum / count : 0;
  }
  return coherence;
}

double unwrap_phases(Observation& observation, double turn) {
  double torn = 0, traces = 0;
  for_each_recording(observation, [&](Observation& record) {
    const std::vector<int> frames = measured_frames(record);
    if (frames.size() < 2) return;
    std::vector<SliceSteps> slices;
    std::vector<double> turns(frames.size() - 1);
    double pixels = 0;
    for (int z = 0; z < record.grid.nz; ++z) {
      SliceSteps& slice = slices.emplace_back(record, frames, z, turn);
      slice.unwrap();
      torn += slice.torn_pixels();
      slice.level_tears();
      slice.align_with(z > 0 ? &slices[z - 1] : nullptr);
      slice.add_to(turns, pixels);
    }
    // The object as a whole is taken to move by less than half a turn from frame to frame.
    for (double& sum : turns) sum = std::rint(sum / std::max(pixels, 1.0));
    for (const SliceSteps& slice : slices) slice.sum_into(record, frames, turns);
    traces += pixels;
  });
  return torn / std::max(traces, 1.0);
}

}  // namespace sdpinn
