#include "recover/slices/slice.hpp"

#include <algorithm>
#include <numeric>
#include <optional>
#include <set>

namespace sdpinn {
namespace {

constexpr int fewest_pairs = 3;  // of sensors, for a likeness to count
// The lag grows until cos(k lag) falls under this: clear of the noise, yet far from aliasing at twice the
// lag.
constexpr double clear_cosine = 0.8;

// Of the sensors that lie `lag` nodes apart: 1 - their mean square difference over the sum of their squares.
std::optional<double> likeness(const Lattice& lattice, const FrequencySlice& slice, int axis, int lag) {
  const int length = axis == 0 ? lattice.nx : lattice.ny, stride = axis == 0 ? lattice.ny : 1;
  double differences = 0, squares = 0;
  int pairs = 0;
  for (int a = 0; a < lattice.nodes(); ++a) {
    const int b = a + lag * stride;
    if (a / stride % length + lag >= length || slice.sensors(a) == 0 || slice.sensors(b) == 0) continue;
    differences += std::norm(slice.u(a) - slice.u(b));
    squares += std::norm(slice.u(a)) + std::norm(slice.u(b));
    ++pairs;
  }
  if (pairs < fewest_pairs || squares == 0) return std::nullopt;
  return 1 - differences / squares;
}

struct AxisGuess {
  double wavenumber = 0, noise = 1;
};

// A wave with noise has the likeness (1 - noise) cos(k lag), so two lags give both.
std::optional<AxisGuess> guess_along(const Lattice& lattice, const FrequencySlice& slice, int axis) {
  std::optional<AxisGuess> guess;
  for (int lag = 1; 3 * lag < (axis == 0 ? lattice.nx : lattice.ny); lag += 1 + lag / 4) {
    const auto near = likeness(lattice, slice, axis, lag), far = likeness(lattice, slice, axis, 2 * lag);
    if (!near || !far || *near == 0) continue;
    const double cosine = (*far + std::sqrt(*far * *far + 8 * *near * *near)) / (4 * *near);
    if (!guess) guess = AxisGuess{0, 1 - *near / cosine};
    guess->wavenumber = std::acos(std::clamp(cosine, -1.0, 1.0)) / (lag * (axis == 0 ? 1 : lattice.aspect));
    if (cosine < clear_cosine) break;
  }
  return guess;
}

template <class Values>
Values block_of(const Values& values, int whole_ny, int first_x, int nx, int first_y, int ny) {
  if (values.size() == 0) return values;
  return values.reshaped(whole_ny, values.size() / whole_ny).block(first_y, first_x, ny, nx).reshaped();
}

// Gaps would shift a block's mean off its centre. So a node counts only if the one opposite it is measured.
FrequencySlice block_means(const Lattice& fine, const Lattice& coarse, int block_x, int block_y,
                           const FrequencySlice& from) {
  FrequencySlice to = blank_like(from, coarse.nodes());
  for (int block = 0; block < coarse.nodes(); ++block) {
    const int first = (block_margin(fine.nx, block_x) + block / coarse.ny * block_x) * fine.ny +
                      block_margin(fine.ny, block_y) + block % coarse.ny * block_y;
    const int last = first + (block_x - 1) * fine.ny + block_y - 1;
    for (int k = 0; k < block_x * block_y; ++k) {
      const int offset = k / block_y * fine.ny + k % block_y, node = first + offset;
      if (from.sensors(node) > 0 && from.sensors(last - offset) > 0) add_to_mean(from, node, to, block);
    }
  }
  to.wavenumber *= block_x;
  return to;
}

}  // namespace

FrequencySlice blank_like(const FrequencySlice& model, int nodes) {
  FrequencySlice blank = model;
  blank.u = Frame::Zero(nodes);
  blank.sensors = Reals::Zero(nodes);
  for (Frame& leakage : blank.leakage) leakage = Frame::Zero(leakage.size() > 0 ? nodes : 0);
  return blank;
}

void add_to_mean(const FrequencySlice& from, int sensor, FrequencySlice& to, int node) {
  const double count = ++to.sensors(node);
  to.u(node) += (from.u(sensor) - to.u(node)) / count;
  for (int order = 1; order < 3 && from.leakage[order].size() > 0; ++order)
    to.leakage[order](node) += (from.leakage[order](sensor) - to.leakage[order](node)) / count;
}

int frequencies_in(const FrequencySlices& slices) {
  std::set<double> frequencies;
  for (const FrequencySlice& slice : slices.all) frequencies.insert(slice.frequency);
  return static_cast<int>(frequencies.size());
}

void normalise(FrequencySlice& slice) {
  const double measured = static_cast<double>((slice.sensors.array() > 0).count());
  const double rms = slice.u.stableNorm() / std::sqrt(std::max(measured, 1.0));
  slice.size *= rms;
  if (!(rms > 0)) return;
  slice.noise = std::min(slice.noise / (rms * rms), 1.0);
  slice.u /= rms;
  for (Frame& leakage : slice.leakage) leakage /= rms;
}

void change_unit_of_time(FrequencySlice& slice, double frequency) {
  slice.frequency = std::max(slice.frequency / frequency, 1e-3);
  for (int order = 1; order < 3; ++order) {
    const double unit = std::pow(frequency, order);
    slice.rate[order] /= unit;
    slice.leakage[order] /= unit;
    slice.leakage_noise[order] /= unit * unit;
  }
}

FrequencySlices cut(const FrequencySlices& whole, int first_x, int nx, int first_y, int ny) {
  FrequencySlices part{{nx, ny, whole.lattice.aspect}, {}, {}, whole.spacing, whole.frequency, whole.overlap};
  const auto cut_out = [&](const auto& values) {
    return block_of(values, whole.lattice.ny, first_x, nx, first_y, ny);
  };
  for (const FrequencySlice& from : whole.all) {
    part.all.push_back({cut_out(from.u),
                        cut_out(from.sensors),
                        from.rate,
                        {Frame(), cut_out(from.leakage[1]), cut_out(from.leakage[2])},
                        from.leakage_noise,
                        from.frequency,
                        from.size,
                        from.noise,
                        from.wavenumber,
                        {},
                        from.stated_noise});
    normalise(part.all.back());
    for (const Position& place : from.places) {
      const double x = place.x - first_x, y = place.y - first_y;
      if (x >= -0.5 && x < nx - 0.5 && y >= -0.5 && y < ny - 0.5) part.all.back().places.push_back({x, y});
    }
  }
  for (const auto& [name, values] : whole.given) {
    for (const GivenValue& given : values) {
      const double x = given.x - first_x, y = given.y - first_y;
      if (x > -1 && x < nx && y > -1 && y < ny) part.given[name].push_back({x, y, given.value});
    }
  }
  return part;
}

std::vector<int> most_informative(const FrequencySlices& slices, int count) {
  // The phase error that a wrong speed causes is proportional to the frequency.
  const auto information = [&](int j) {
    const FrequencySlice& slice = slices.all[j];
    return slice.frequency * slice.size * (1 - slice.noise);
  };
  std::vector<int> indices(slices.all.size());
  std::iota(indices.begin(), indices.end(), 0);
  std::ranges::stable_sort(indices, std::greater(), information);
  indices.resize(std::min<std::size_t>(indices.size(), count));
  std::ranges::sort(indices);
  return indices;
}

FrequencySlices only(FrequencySlices slices, const std::vector<int>& indices) {
  std::vector<FrequencySlice> kept;
  kept.reserve(indices.size());
  for (const int j : indices) kept.push_back(std::move(slices.all[j]));
  slices.all = std::move(kept);
  return slices;
}

FrequencySlices coarsened(const FrequencySlices& fine, int block_x, int block_y) {
  const Lattice& from = fine.lattice;
  FrequencySlices coarse{{from.nx / block_x, from.ny / block_y, from.aspect * block_y / block_x},
                         {},
                         {},
                         fine.spacing * block_x,
                         fine.frequency,
                         fine.overlap};
  for (const FrequencySlice& slice : fine.all) {
    coarse.all.push_back(block_means(from, coarse.lattice, block_x, block_y, slice));
    normalise(coarse.all.back());
  }
  return coarse;
}

void guess_noise_and_wavenumber(const Lattice& lattice, FrequencySlice& slice) {
  const auto along_x = guess_along(lattice, slice, 0), along_y = guess_along(lattice, slice, 1);
  // An axis without pairs is taken to be like the other.
  const AxisGuess x = along_x.value_or(along_y.value_or(AxisGuess{})), y = along_y.value_or(x);
  slice.wavenumber = lattice.is_line() ? x.wavenumber : std::hypot(x.wavenumber, y.wavenumber);
  slice.noise = std::clamp(std::min(x.noise, y.noise), 1e-4, 1.0);
}

}  // namespace sdpinn
