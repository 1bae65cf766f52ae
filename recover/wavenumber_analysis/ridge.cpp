#include "recover/wavenumber_analysis/ridge.hpp"

#include <algorithm>
#include <numbers>

#include "recover/numerics/threads.hpp"
#include "recover/wavenumber_analysis/rings.hpp"

namespace sdpinn::analysis {
namespace {

constexpr int trials_per_ring = 4;       // trial wavenumbers that share one ring filter
constexpr int trials_between_modes = 6;  // at least; any nearer, and the next ring sees the same wave
constexpr float fewest_waves = 0.6F;     // wavelengths along the longest side, at the lowest trial
constexpr float patch_side = 5;          // in units of 1 / k
constexpr float least_over_floor = 2;  // a ring is searched only if its power is this many times the noise's
constexpr float least_coherence = 0.25F;  // a band is fitted only if it has this share of the best one's
constexpr float toll = 0.15F;             // the share of the best coherence that each band on a path costs
// The least coherence that counts as a wave. It is a mean over the object, and so is low for a wave that dies
// within two wavelengths. Noise gives under 0.002.
constexpr float faintest_wave = 0.01F;
constexpr float valley_coherence = 0.03F;  // a valley lower than this parts two modes
constexpr std::size_t most_bands = 14;     // on a ridge; the most coherent are kept
// The range of a ridge's slope, d log k / d log f. A bending plate has 0.5, and deep water 2.
constexpr double least_slope = 0.25, greatest_slope = 2.3;

// Boxes of about equal size, over which a ring's sums are added up.
class Patches {
 public:
  Patches(const Box& box, const Extent& extent, float side) : box_(box) {
    for (int axis = 0; axis < box.axes; ++axis) {
      const int length = extent.count[axis];
      parts_[axis] = std::max(static_cast<int>(static_cast<float>(length) * box.step[axis] / side), 1);
      for (int index = 0; index < box.shape[axis]; ++index)
        part_at_[axis].push_back(std::clamp(index - extent.first[axis], 0, length - 1) * parts_[axis] /
                                 length);
    }
  }
  // One axis at a time, so that the first, which has most of the work, adds whole slabs.
  Values operator()(Values values) const {
    for (int axis = 0, before = 1; axis < box_.axes; before *= parts_[axis++]) {
      const int stride = box_.stride(axis), length = box_.shape[axis];
      Values sums = Values::Zero(before * parts_[axis] * stride);
      for (int line = 0; line < before; ++line) {
        for (int index = 0; index < length; ++index)
          sums.segment((line * parts_[axis] + part_at_[axis][index]) * stride, stride) +=
              values.segment((line * length + index) * stride, stride);
      }
      values = std::move(sums);
    }
    return values;
  }

 private:
  Box box_;
  std::array<int, 3> parts_{};
  std::array<std::vector<int>, 3> part_at_;
};

// Noise with this many independent samples seldom has a lower normalised residual than this.
Values chance_normalised_residual(const Values& samples) {
  return 0.5F * (-7 / (samples - 1).max(0.1F)).exp();
}

// Independent samples per node, after a ring's filter. However thin a slab is, it has one sample across.
float density_in(const Ring& ring, const Box& box, const Extent& extent) {
  if (box.axes < 3) return ring.share;
  const float apart = std::cbrt(box.cell_size() / ring.share);
  return ring.share * std::max(apart / (box.step[2] * static_cast<float>(extent.count[2])), 1.0F);
}

float trial_wavenumber(const std::vector<Ring>& rings, int trial) {
  const float offset = (static_cast<float>(trial % trials_per_ring) + 0.5F) / trials_per_ring - 0.5F;
  return std::sqrt(rings[trial / trials_per_ring].centre) * std::pow(ring_step, offset);
}

// One band's scores at each trial wavenumber.
struct Trials {
  Values coherences, powers;  // the power counts only the patches that beat chance
};

Trials trials_of(const std::vector<Sides>& frames, const std::vector<Ring>& rings, const BoxFft& fft,
                 const Values& window) {
  const Box& box = fft.box();
  const Symbols symbols(fft);
  Values density = Values::Zero(fft.bins().nodes());
  for (const Sides& frame : frames) density += frame.inertia.abs2();
  density /= symbols.mass.square();
  const float floor = quantile_where(density, density >= 0, 0.3);
  // A body is often much smaller than its volume.
  const Extent extent = box.axes == 3 ? extent_of(box, window > 0) : Extent{{}, box.shape};
  Values coherences = Values::Zero(std::ssize(rings) * trials_per_ring), powers = coherences;
  for (int r = 0; r < std::ssize(rings); ++r) {
    const Ring& ring = rings[r];
    if (!((density * ring.gains.square()).sum() > least_over_floor * floor * ring.gains.square().sum()))
      continue;
    const Patches over_patches(box, extent,
                               patch_side * widening_for(frames.size(), box.axes) / std::sqrt(ring.centre));
    const RingSums sums = each_of(sums_in(ring, frames, fft), over_patches);
    const Values areas = over_patches(window);
    const Values chance =
        chance_normalised_residual(areas * density_in(ring, box, extent) * static_cast<float>(frames.size()));
    for (int trial = r * trials_per_ring; trial < (r + 1) * trials_per_ring; ++trial) {
      const Values normalised_residual = sums.normalised_residual(
          Values::Constant(areas.size(), std::pow(trial_wavenumber(rings, trial), 2.0F)),
          Values::Constant(areas.size(), ring.spread));
      coherences(trial) = (areas * (chance / normalised_residual).max(1).log()).sum() / areas.sum();
      powers(trial) = (normalised_residual < chance).select(sums.power, 0).sum();
    }
  }
  return {coherences, powers};
}

// Dynamic programming finds the path of most coherence along which the wavenumber rises as a wave's can. Only
// the most coherent points of that path are returned.
std::vector<RidgePoint> best_path(const Eigen::ArrayXXf& coherences, const WaveBands& bands,
                                  const std::vector<Ring>& rings) {
  if (!(coherences.maxCoeff() > faintest_wave)) return {};
  const auto trials = static_cast<int>(coherences.rows());
  const Values logs = Values::NullaryExpr(
      trials, [&](Eigen::Index trial) { return std::log(trial_wavenumber(rings, static_cast<int>(trial))); });
  const double leeway = std::log(ring_step) / trials_per_ring / 2;
  Eigen::ArrayXXf totals = coherences - toll * coherences.maxCoeff();
  Eigen::ArrayXXi before = Eigen::ArrayXXi::Constant(trials, coherences.cols(), -1);
  for (int band = 1; band < coherences.cols(); ++band) {
    const double gap = bands.all[band].level - bands.all[band - 1].level;
    for (int trial = 0; trial < trials; ++trial) {
      float best = 0;
      for (int from = 0; from < trials; ++from) {
        const double rise = logs(trial) - logs(from);
        if (rise < least_slope * gap - leeway || rise > greatest_slope * gap + leeway) continue;
        if (totals(from, band - 1) > best)
          std::tie(best, before(trial, band)) = std::pair(totals(from, band - 1), from);
      }
      totals(trial, band) += best;
    }
  }
  int trial = 0, band = 0;
  totals.maxCoeff(&trial, &band);
  std::vector<RidgePoint> path;
  for (; trial >= 0; trial = before(trial, band--))
    path.push_back({band, trial, std::exp(logs(trial)), coherences(trial, band)});
  std::ranges::stable_sort(path, std::greater(), &RidgePoint::coherence);
  std::erase_if(path, [best = path.front().coherence](const RidgePoint& p) {
    return p.coherence < least_coherence * best;
  });
  path.resize(std::min(path.size(), most_bands));
  std::ranges::sort(path, {}, &RidgePoint::band);
  return path;
}

// Of two coherent ridges, which are then two modes, the one with more power wins. Power decides nothing else.
std::vector<RidgePoint> strongest_mode(const Eigen::ArrayXXf& coherences, const Eigen::ArrayXXd& powers,
                                       const WaveBands& bands, const std::vector<Ring>& rings) {
  std::vector<RidgePoint> most_coherent = best_path(coherences, bands, rings);
  if (most_coherent.empty()) return most_coherent;
  const float best = coherences.maxCoeff();
  // One mode in a medium that varies is one broad ridge. A second mode lies beyond a valley, in the same
  // bands.
  Eigen::ArrayXXf beyond = Eigen::ArrayXXf::Zero(coherences.rows(), coherences.cols());
  for (const RidgePoint& point : most_coherent) {
    const auto column = coherences.col(point.band);
    for (const int step : {-1, 1}) {
      bool is_beyond = false;
      for (int trial = point.trial; trial >= 0 && trial < column.size(); trial += step) {
        is_beyond = is_beyond || column(trial) < valley_coherence;
        if (is_beyond && std::abs(trial - point.trial) >= trials_between_modes)
          beyond(trial, point.band) = column(trial);
      }
    }
  }
  std::vector<RidgePoint> other = best_path(beyond, bands, rings);
  double lead = 0;
  for (const RidgePoint& point : other) {
    const auto own = std::ranges::find(most_coherent, point.band, &RidgePoint::band);
    if (point.coherence > least_coherence * best)
      lead += powers(point.trial, point.band) - powers(own->trial, point.band);
  }
  return lead > 0 ? other : most_coherent;
}

}  // namespace

std::vector<RidgePoint> find_ridge(const WaveBands& bands, const Flags& inner) {
  if (bands.all.empty() || !inner.any()) return {};
  const Box& box = bands.box;
  const float lowest = std::min(fewest_waves * 2 * std::numbers::pi_v<float> / box.longest_side(), 1.0F);
  const BoxFft fft(box, std::max(box.longest_side() / 8, 16.0F));
  const std::vector<Ring> rings = rings_between(fft, lowest, largest_wavenumber / ring_step);
  const Values window = fading_window(box, inner, std::clamp(box.longest_side() / 12, 2.0F, 8.0F));
  // With three wavelengths in the box, the common motion is linear in space.
  const CommonMotion common(box, window, 3 * lowest / fewest_waves);
  Eigen::ArrayXXf coherences(std::ssize(rings) * trials_per_ring, std::ssize(bands.all));
  Eigen::ArrayXXd powers(coherences.rows(), coherences.cols());
  const double loudest = std::ranges::max_element(bands.all, {}, &WaveBand::size)->size;
  parallel_for(static_cast<int>(bands.all.size()), [&](int band) {
    const Trials trials =
        trials_of(sides_of(bands.all[band], fft, window, common, laws::plain_power), rings, fft, window);
    coherences.col(band) = trials.coherences;
    powers.col(band) = trials.powers.cast<double>() * std::pow(bands.all[band].size / loudest, 2);
  });
  return strongest_mode(coherences, powers, bands, rings);
}

}  // namespace sdpinn::analysis
