#include "recover/direct/map_posterior.hpp"

namespace sdpinn::direct {
namespace {

constexpr float edge = 0.02F;  // a larger change of a map over one reach counts as an edge

Roughness roughness_of(const Box& box, const Values& map, const Values& prior_weights, float reach) {
  Roughness roughness = edge_preserving(box, map, 2, reach, edge);
  roughness.scale_by(prior_weights);
  return roughness;
}

}  // namespace

Values prior_weights_of(const analysis::WavenumberAnalysis& analysis) {
  const Box& box = analysis.box;
  const analysis::FirstMap& first = analysis.first;
  Values squares = Values::Zero(box.nodes());
  for (int axis = 0; axis < box.axes; ++axis) {
    const int count = box.nodes() - box.stride(axis);
    const Flags has_next = indices_along(box, axis).head(count) < static_cast<float>(box.shape[axis] - 1);
    const Values changes = (first.map.tail(count) - first.map.head(count)) * (first.reach / box.step[axis]);
    squares.head(count) += has_next.select(changes.square(), 0);
  }
  // With a large normalised residual, the first map shows changes that are not there.
  const float believed = std::max(edge, quantile_where(first.normalised_residual, analysis.inner, 0.5));
  return 1 / (1 + smoothed(box, squares, first.reach) / (believed * believed));
}

MapPosterior::MapPosterior(const BoxFft& fft, const Values& map, const Values& prior_weights,
                           LocalHessian data, float reach, float strength)
    : fft_(fft),
      roughness_(roughness_of(fft.box(), map, prior_weights, reach)),
      data_(std::move(data)),
      strength_(strength),
      prior_symbol_(roughness_.symbol(fft)),
      stiffness_(strength * local_means(fft.box(), roughness_.stiffness(), Values::Ones(map.size()), 1)) {
  const float usual = data_.strength.mean() + 1e-20F;
  gains_ = 1 / (usual * data_.symbol + stiffness_.mean() * prior_symbol_);
  scales_ = (data_.strength / usual + stiffness_ / stiffness_.mean()).rsqrt() * std::sqrt(2.0F);
}

Values MapPosterior::precondition(const Values& gradient) const {
  return scales_ * fft_.filtered((scales_ * gradient).cast<std::complex<float>>(), gains_).real();
}

template <class Function>
Values MapPosterior::mean_over_bins(const Function& function) const {
  // The mean depends only on the ratio of the two strengths, and is read from a table of that ratio's
  // logarithm.
  constexpr int entries = 25;
  constexpr float lowest = -9, highest = 15, step = (highest - lowest) / (entries - 1);
  const Values table = Values::NullaryExpr(entries, [&](Eigen::Index i) {
    return std::log(
        function(std::exp(lowest + step * static_cast<float>(i)) * data_.symbol, prior_symbol_).mean());
  });
  const Values places =
      (((data_.strength / stiffness_ + 1e-20F).log() - lowest) / step).max(0).min(entries - 1.001F);
  return places.unaryExpr([&](float place) {
    if (std::isnan(place)) return place;
    const int below = static_cast<int>(place);
    return std::exp(std::lerp(table(below), table(below + 1), place - static_cast<float>(below)));
  });
}

Values MapPosterior::variances() const {
  return mean_over_bins([](const Values& data, const Values& prior) { return Values(1 / (data + prior)); }) /
         stiffness_;
}

float MapPosterior::learnt_strength(const Values& map) const {
  const Values fixed =
      mean_over_bins([](const Values& data, const Values& prior) { return Values(data / (data + prior)); });
  return fixed.sum() / ((map * roughness_.times(map)).sum() + 1e-12F);
}

}  // namespace sdpinn::direct
