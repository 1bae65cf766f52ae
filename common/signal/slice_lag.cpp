#include "common/signal/slice_lag.hpp"

#include <Eigen/Core>
#include <algorithm>
#include <numbers>
#include <utility>

#include "common/observation.hpp"
#include "common/signal/tone.hpp"

namespace sdpinn {
namespace {

using Amplitude = std::complex<double>;
using Frame = std::vector<Amplitude>;
using std::numbers::pi;

// A fitted lag is accepted if it leaves less than this share of the divergence's power.
constexpr double believed_divergence = 0.25;
// A lag from the slices' times is accepted if it leaves less than this share of their differences' power.
constexpr double believed_differences = 0.5;
constexpr double slight_divergence = 0.03;     // as a share of the power that unrelated components would give
constexpr double least_lag = 0.1;              // in radians; a smaller one may be due to a compression wave
constexpr int trial_lags = 720;                // over half a turn
constexpr std::size_t fewest_voxels = 200;     // with fewer, noise can pass for a lag
constexpr std::size_t enough_voxels = 40'000;  // a larger volume is subsampled

// The components of one steady wave. Each slice is smoothed, and its mean is removed, since a scanner may
// shift it.
class SlicedWave {
 public:
  SlicedWave(const Grid& grid, std::vector<Frame> components)
      : grid_(grid), u_(std::move(components)), strides_{grid.voxel(1, 0, 0), grid.voxel(0, 1, 0), 1} {
    for (Frame& u : u_) {
      remove_means(u);
      for (const std::size_t stride : {strides_[0], strides_[1]}) smooth(u, stride);
    }
    const std::size_t step = grid.locations() / enough_voxels + 1;
    for (std::size_t column = 0; column < grid.locations() / grid.nz; column += step) {
      const std::size_t x = column / grid.ny, y = column % grid.ny;
      if (std::min(x, y) < 2 || std::cmp_greater(x + 3, grid.nx) || std::cmp_greater(y + 3, grid.ny))
        continue;
      for (int z = 1; z + 1 < grid.nz; ++z) {
        if (has_neighbours(column * grid.nz + z)) inner_.push_back(column * grid.nz + z);
      }
    }
  }

  // The power of the differences between neighbouring slices, after slice z is multiplied by exp(i
  // phases[z]).
  double differences(const std::vector<double>& phases) const {
    double power = 0;
    for (const std::size_t i : inner_) {
      const std::size_t z = i % grid_.nz;
      for (const std::size_t other : {z - 1, z + 1}) {
        const Amplitude turn = std::polar(1.0, phases[other] - phases[z]);
        for (const Frame& u : u_) power += std::norm(turn * u[i - z + other] - u[i]);
      }
    }
    return power;
  }

  // The lag per slice that minimises the divergence, for components in any order and with any signs. It lies
  // within pi / 2 of zero, since a further pi only changes the sign of the slope along z.
  std::optional<double> lag_without_divergence() const {
    if (u_.size() != 3 || inner_.size() < fewest_voxels) return std::nullopt;
    const Products products = products_of_slopes();
    if (is_one_plane_wave(products)) return std::nullopt;
    double best = 0, least = divergence(products, 0);
    const double without_lag = least;
    for (int trial = -trial_lags / 2; trial < trial_lags / 2; ++trial) {
      const double lag = pi * trial / trial_lags, power = divergence(products, lag);
      if (power < least) std::tie(best, least) = std::pair(lag, power);
    }
    // Slices that are spread evenly over a whole number of periods lag by a multiple of this.
    const double even_step = 2 * pi / grid_.nz, even = even_step * std::round(best / even_step);
    if (divergence(products, even) < 1.1 * least) best = even;
    // A false lag can halve the divergence of components that are merely mixed up. So a lag must remove
    // nearly all of the divergence, or the uncorrected divergence must exceed that of unrelated components.
    const double unrelated = unrelated_divergence(products, best);
    const bool is_clear = least < slight_divergence * unrelated || without_lag > unrelated;
    return is_clear && least < believed_divergence * without_lag && std::abs(best) > least_lag
               ? std::optional(best)
               : std::nullopt;
  }

 private:
  // Four terms for each component: its slopes along x and y, and the two terms of its centred slope along z.
  using Terms = Eigen::Vector<Amplitude, 12>;
  using Products = Eigen::Matrix<Amplitude, 12, 12>;

  void remove_means(Frame& u) const {
    Frame sums(grid_.nz);
    std::vector<double> counts(grid_.nz);
    for (std::size_t i = 0; i < u.size(); ++i) {
      if (std::isnan(std::norm(u[i]))) continue;
      sums[i % grid_.nz] += u[i];
      ++counts[i % grid_.nz];
    }
    for (std::size_t i = 0; i < u.size(); ++i) u[i] -= sums[i % grid_.nz] / counts[i % grid_.nz];
  }

  // The first and last nodes along the axis come out wrong, and are not used.
  static void smooth(Frame& u, std::size_t stride) {
    const Frame before = u;
    for (std::size_t i = stride; i + stride < u.size(); ++i)
      u[i] = (before[i - stride] + 2.0 * before[i] + before[i + stride]) / 4.0;
  }

  // A single plane wave proves nothing, since some lag would cancel any divergence that it has. It is
  // recognised by its slopes, which are all multiples of one field.
  static bool is_one_plane_wave(const Products& products) {
    const std::array in_slice{0, 1, 4, 5, 8, 9};
    const Eigen::Matrix<Amplitude, 6, 6> own = products(in_slice, in_slice);
    return own.squaredNorm() > 0.9 * std::norm(own.trace());
  }

  bool has_neighbours(std::size_t i) const {
    return std::ranges::all_of(u_, [&](const Frame& u) {
      return std::ranges::all_of(
          strides_, [&](std::size_t s) { return std::isfinite(std::norm(u[i - s] + u[i] + u[i + s])); });
    });
  }

  Products products_of_slopes() const {
    Products products = Products::Zero();
    for (const std::size_t i : inner_) {
      Terms terms;
      for (Eigen::Index first = 0; const Frame& u : u_) {
        terms.segment<4>(std::exchange(first, first + 4))
            << (u[i + strides_[0]] - u[i - strides_[0]]) / grid_.dx,
            (u[i + strides_[1]] - u[i - strides_[1]]) / grid_.dy, u[i + 1] / grid_.dz, -u[i - 1] / grid_.dz;
      }
      products += terms.conjugate().lazyProduct(terms.transpose());
    }
    return products;
  }

  // The divergence's expected power if the components were unrelated: a third of the power of all nine
  // slopes.
  static double unrelated_divergence(const Products& products, double lag) {
    double power = products.trace().real();
    for (const Eigen::Index up : {2, 6, 10})
      power += 2 * (products(up, up + 1) * std::polar(1.0, -2 * lag)).real();
    return power / 3;
  }

  // The divergence's power at this lag, minimised over the components' orders and signs.
  static double divergence(const Products& products, double lag) {
    double least = HUGE_VAL;
    std::array<Eigen::Index, 3> first{0, 4, 8};
    do {
      for (const auto& [x_sign, y_sign] : {std::pair(1, 1), {1, -1}, {-1, 1}, {-1, -1}}) {
        Terms taps = Terms::Zero();
        taps(first[0]) = x_sign;
        taps(first[1] + 1) = y_sign;
        taps(first[2] + 2) = std::polar(1.0, lag);
        taps(first[2] + 3) = std::polar(1.0, -lag);
        least = std::min(least, taps.dot(products.lazyProduct(taps)).real());
      }
    } while (std::ranges::next_permutation(first).found);
    return least;
  }

  Grid grid_;
  std::vector<Frame> u_;
  std::array<std::size_t, 3> strides_;
  std::vector<std::size_t> inner_;  // some of the voxels that have all six neighbours
};

// The phase that corrects each slice. It is empty if there is no lag.
std::vector<double> phases_of_slices(const SlicedWave& wave, int slices, double frequency,
                                     const std::vector<double>& times) {
  const auto smoother_of = [&](const std::vector<double>& one, const std::vector<double>& other) {
    return wave.differences(one) < wave.differences(other) ? one : other;
  };
  std::vector<double> one(slices), other(slices);
  if (std::ssize(times) == slices && frequency > 0) {
    const double as_given = wave.differences(one);
    // Whether a later slice is ahead or behind depends on how the scanner counts its phases.
    for (int z = 0; z < slices; ++z) other[z] = -(one[z] = 2 * pi * frequency * (times[z] - times[0]));
    if (std::vector<double> timed = smoother_of(one, other);
        wave.differences(timed) < believed_differences * as_given)
      return timed;
  }
  const std::optional<double> lag = wave.lag_without_divergence();
  if (!lag) return {};
  for (int z = 0; z < slices; ++z) std::tie(one[z], other[z]) = std::pair(*lag * z, (*lag + pi) * z);
  return smoother_of(one, other);
}

Frame frame_of(const Field& u, const Grid& grid) {
  const Tone tone = Tone::one_period(grid.nt);
  Frame frame;
  for (std::size_t first = 0; first < u.size(); first += grid.nt)
    frame.push_back(tone.amplitude(std::span(u).subspan(first, grid.nt)));
  return frame;
}

// Shifts the phase of each slice's traces, at the period's fundamental frequency only.
void turn_slices(const std::vector<double>& phases, const Frame& frame, const Grid& grid, Field& u) {
  Frame turns;
  for (int t = 0; t < grid.nt; ++t) turns.push_back(std::polar(1.0, -2 * pi * t / grid.nt));
  for (std::size_t i = 0; i < frame.size(); ++i) {
    const Amplitude change = frame[i] * (std::polar(1.0, phases[i % grid.nz]) - 1.0);
    for (int t = 0; t < grid.nt; ++t) u[i * grid.nt + t] += (change * turns[t]).real();
  }
}

}  // namespace

std::optional<double> undo_slice_lag(Observation& observation, double frequency,
                                     const std::vector<double>& slice_times) {
  const Grid& grid = observation.grid;
  const std::size_t components = observation.components;
  if (components != 3 && slice_times.empty()) return std::nullopt;
  const std::vector<Field*> records = recordings_of(observation);
  std::vector<Phasor>& phasors = observation.phasors;
  std::optional<double> largest;
  for (std::size_t first = 0; first < std::max(records.size(), phasors.size()); first += components) {
    std::vector<Frame> frames;
    for (std::size_t k = first; k < first + components; ++k)
      frames.push_back(records.empty() ? phasors[k].u : frame_of(*records[k], grid));
    const double own = !records.empty()               ? 1 / (grid.nt * grid.dt)
                       : phasors[first].frequency > 0 ? phasors[first].frequency
                                                      : frequency;
    const std::vector<double> phases = phases_of_slices(SlicedWave(grid, frames), grid.nz, own, slice_times);
    if (phases.empty()) continue;
    for (std::size_t k = first; k < first + components; ++k) {
      if (!records.empty()) turn_slices(phases, frames[k - first], grid, *records[k]);
      for (std::size_t i = 0; records.empty() && i < grid.locations(); ++i)
        phasors[k].u[i] *= std::polar(1.0, phases[i % grid.nz]);
    }
    for (int z = 1; z < grid.nz; ++z)
      largest = std::max(largest.value_or(0), std::abs(std::remainder(phases[z] - phases[z - 1], 2 * pi)));
  }
  return largest;
}

}  // namespace sdpinn
