#include "recover/direct/whitening.hpp"

#include <algorithm>
#include <numbers>

#include "recover/numerics/communicator.hpp"
#include "recover/wavenumber_analysis/rings.hpp"

namespace sdpinn::direct {
namespace {

constexpr float place_width = 1.5F;  // the Gaussian width of the residual's local size, in units of 1 / k
// A place may count this many times as much as the median one.
constexpr float greatest_favour = 3;
constexpr float narrowest_ring = 0.05F;  // as a share of k

}  // namespace

Whitening::Whitening(const analysis::WavenumberAnalysis& analysis, float fade_depth)
    : reach_(analysis.first.reach),
      fft_(analysis.box, 4),
      symbols_(fft_),
      window_(fading_window(analysis.box, analysis.inner, fade_depth)) {}

void Whitening::draw_rings(const Values& squared_wavenumbers) {
  float width = narrowest_ring / reach_;
  // The rings are no finer than the bins along x and y. A slab's few slices must not coarsen them.
  for (int axis = 0; axis < std::min(fft_.box().axes, 2); ++axis)
    width = std::max(width, 2 * std::numbers::pi_v<float> / fft_.bins().side(axis));
  ring_of_bin_ = (squared_wavenumbers.max(0).sqrt() / width).round().cast<int>();
}

Values Whitening::ring_means(const Values& power) const {
  const int rings = ring_of_bin_.maxCoeff() + 1;
  Values sums = Values::Zero(rings), counts = sums;
  for (Eigen::Index bin = 0; bin < power.size(); ++bin) {
    sums(ring_of_bin_(bin)) += power(bin);
    counts(ring_of_bin_(bin)) += 1;
  }
  // A line's rings have two bins each, so more of them must be pooled.
  const float width = fft_.box().axes == 1 ? 2.0F : 0.7F;
  const Values means =
      local_means({1, {rings, 1, 1}}, sums / counts.max(1), (counts > 0).cast<float>(), width);
  return Values::NullaryExpr(power.size(), [&](Eigen::Index bin) { return means(ring_of_bin_(bin)); });
}

Values Whitening::gains_under(const Values& weights, const Amplitudes& residual) const {
  const Values means = ring_means(fft_.forward(scaled(residual, weights)).abs2());
  return weights.square().sum() / (means + 1e-8F * means.maxCoeff() + 1e-20F);
}

void Whitening::weigh_places(int count, const std::function<const Amplitudes&(int)>& residual) {
  const Values white = sum_over(count, [&](int j) {
    return Values(
        fft_.filtered(scaled(residual(j), window_), gains_under(window_, residual(j)).sqrt()).abs2());
  });
  const Box& box = fft_.box();
  const Values level = smoothed(box, white, place_width * reach_) /
                       (smoothed(box, window_.square(), place_width * reach_) + 1e-9F);
  const float usual = quantile_where(level, window_ >= 0.5F * window_.maxCoeff(), 0.5) + 1e-20F;
  weights_ = window_ * (level / usual).max(1 / greatest_favour).rsqrt();
}

Amplitudes Whitening::weighted(const Amplitudes& residual, const Values& gains) const {
  return scaled(fft_.filtered(scaled(residual, weights_), gains), weights_);
}

Values Whitening::normalised_residual(int count, const std::function<Sides(int)>& sides) const {
  const Box& box = fft_.box();
  const int nodes = box.nodes();
  constexpr std::array factors{0.6F, 1.0F, 1.6F};  // three rings, at these multiples of the median k
  // The power of the residual and of the field, in each of those rings.
  const Values sums = sum_over(count, [&](int j) {
    const Sides own = sides(j);
    const float usual = std::sqrt(quantile_where(own.squared_wavenumbers, window_ > 0, 0.5));
    const Amplitudes residual = fft_.forward(own.residual * window_),
                     inertia = fft_.forward(own.inertia * window_);
    Values powers(2 * factors.size() * nodes);
    for (int first = 0; const float factor : factors) {
      const analysis::Ring ring(symbols_, box.axes, std::min(factor * usual, analysis::largest_wavenumber));
      const Values left = fft_.backward(scaled(residual, ring.gains)).abs2() / ring.spread;
      const float size = left.mean() + 1e-30F;
      powers.segment(first, 2 * nodes) << left / size,
          fft_.backward(scaled(inertia, ring.gains)).abs2() / size;
      first += 2 * nodes;
    }
    return powers;
  });
  const float width = 1.5F * reach_ * analysis::widening_for(count, box.axes);
  const auto smooth = [&](int first) {
    return Values(smoothed(box, sums.segment(first, nodes), width) + 1e-12F);
  };
  Values least = Values::Ones(nodes);
  for (int first = 0; first < sums.size(); first += 2 * nodes)
    least = least.min(smooth(first) / smooth(first + nodes));
  return least.max(analysis::least_normalised_residual);
}

}  // namespace sdpinn::direct
