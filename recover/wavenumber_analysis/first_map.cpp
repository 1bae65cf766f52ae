#include "recover/wavenumber_analysis/first_map.hpp"

#include <algorithm>
#include <numbers>

#include "common/numerics/conjugate_gradients.hpp"
#include "recover/inverse/roughness.hpp"
#include "recover/numerics/threads.hpp"
#include "recover/wavenumber_analysis/band_moments.hpp"

namespace sdpinn::analysis {
namespace {

constexpr int start_trials = 41;          // values of the map that the first search tries at each node
constexpr int rounds = 4;                 // of fitting the map and the law in turns
constexpr int edge_rounds = 2;            // reweightings of the prior in each fit of the map
constexpr float edge = 0.02F;             // a larger change of the map over one reach counts as an edge
constexpr float cost_of_straying = 0.4F;  // added to the log normalised residual, per unit of |map|
constexpr double band_blur = 1.5;         // the Gaussian width of a single band's map, in units of 1 / k
constexpr double least_sigma = 0.01;      // the least uncertainty of log k^2 at a point of the curve
constexpr double tilt_sigma = 0.5;        // the prior's standard deviation for the law's tilt

// A grid search at each node for the map with the least mean log normalised residual nearby. Where another
// mode fits as well as the ridge's own, the cost of straying decides. Without it, a source inside
// can go unnamed.
Values most_coherent_map(const Box& box, const std::vector<BandMoments>& moments, const BoxLaw& law,
                         const Flags& inner, float reach) {
  const Values trials = Values::LinSpaced(start_trials, -widest_map, widest_map);
  const Values counts = inner.cast<float>();
  const Values per_count =
      1 / (static_cast<float>(moments.size()) * (smoothed(box, counts, 2 * reach) + 1e-30F));
  Eigen::ArrayXXf costs(box.nodes(), start_trials);
  parallel_for(start_trials, [&](int trial) {
    Values cost = Values::Zero(box.nodes());
    for (const BandMoments& band : moments)
      cost +=
          band.normalised_residual_at(law.squared_wavenumbers(box, band.level(), trials.segment(trial, 1))(0))
              .log();
    costs.col(trial) =
        smoothed(box, cost * counts, 2 * reach) * per_count + cost_of_straying * std::abs(trials(trial));
  });
  Values map = Values::Constant(box.nodes(), trials(0)), least = costs.col(0);
  for (int trial = 1; trial < start_trials; ++trial) {
    map = (costs.col(trial) < least).select(trials(trial), map);
    least = least.min(costs.col(trial));
  }
  return local_means(box, map, Values::Ones(box.nodes()), reach);
}

// The map nearest to the estimates, under a prior that allows edges.
Values smooth_through(const Box& box, const Values& weights, const Values& weighted_estimates, Values map,
                      float reach) {
  const float strength = quantile_where(weights, weights > 0, 0.6);
  for (int round = 0; round < edge_rounds && strength > 0; ++round) {
    const Roughness roughness = edge_preserving(box, map, 1, reach, edge);
    const Values own = weights / strength, diagonal = own + roughness.diagonal();
    const auto times = [&](const Values& v) { return Values(own * v + roughness.times(v)); };
    map += conjugate_gradients(Values(weighted_estimates / strength - times(map)), times,
                               [&](const Values& v) { return Values(v / diagonal); }, {100, 1e-2});
  }
  return map.max(-widest_map).min(widest_map);
}

Values next_map(const Box& box, const std::vector<BandReading>& readings, const FirstMap& present) {
  Values weights = Values::Zero(box.nodes()), scores = weights;
  for (const BandReading& reading : readings) {
    const Values sensitivity = present.law.sensitivities(reading.level, present.map);
    weights += sensitivity * sensitivity * reading.weights;
    scores -= sensitivity * reading.excess;
  }
  return smooth_through(box, weights, weights * present.map + scores, present.map, present.reach);
}

// Each band's mean excess moves its point of the curve. A regression of the excess on the map gives the tilt.
BoxLaw next_law(const std::vector<BandReading>& readings, const BoxLaw& law, const Values& map) {
  const double tilt = law.learnt().tilt();
  double score = -tilt / (tilt_sigma * tilt_sigma), curvature = 1 / (tilt_sigma * tilt_sigma);
  std::vector<double> means;
  for (const BandReading& reading : readings) {
    const auto mean = static_cast<float>((reading.weights * map).sum() / reading.information());
    const double lever = reading.level - law.centre();
    score -= lever * (reading.excess * (map - mean)).sum();
    curvature += lever * lever * (reading.weights * (map - mean).square()).sum();
    means.push_back(mean);
  }
  const double step = score / curvature;
  std::vector<laws::LearntCurve::Point> points;
  for (std::size_t b = 0; b < readings.size(); ++b) {
    const BandReading& reading = readings[b];
    const double excess = std::clamp(reading.excess.sum() / reading.information(), -0.5, 0.5);
    points.push_back({reading.level,
                      law.curve(reading.level) + excess + step * (reading.level - law.centre()) * means[b],
                      std::hypot(least_sigma, 1 / std::sqrt(reading.information()))});
  }
  return BoxLaw({points, law.centre(), tilt + step});
}

// Fits a damping that goes as f^0, f^1 or f^2. A higher power must explain clearly more than a lower one.
void add_loss(const Box& box, const std::vector<BandReading>& readings, FirstMap& first) {
  constexpr double evidence_needed = 20;  // the least gain in chi-squared
  double best = 0;
  for (const double power : {0.0, 1.0, 2.0}) {
    Values weights = Values::Zero(box.nodes()), sums = weights;
    for (const BandReading& reading : readings) {
      const auto factor = static_cast<float>(std::exp((power - 1) * (reading.level - first.law.centre())));
      weights += factor * factor * reading.weights;
      sums += factor * reading.loss;
    }
    const double explained = std::pow(sums.sum(), 2) / (weights.sum() + 1e-30);
    if (power > 0 && !(explained > 1.05 * best + evidence_needed)) continue;
    best = explained;
    first.loss_power = power;
    const float floor = 1e-3F * weights.mean() + 1e-30F;
    first.loss = (smoothed(box, sums, 3 * first.reach) + floor * sums.sum() / (weights.sum() + 1e-30F)) /
                 (smoothed(box, weights, 3 * first.reach) + floor);
  }
}

// The geometric mean of the bands' normalised residuals at each node, weighted by their inverses.
Values lowest_normalised_residual(const std::vector<BandReading>& readings) {
  Values sums = Values::Zero(readings.front().normalised_residual.size()), weights = sums;
  for (const BandReading& reading : readings) {
    sums += reading.normalised_residual.log() / reading.normalised_residual;
    weights += 1 / reading.normalised_residual;
  }
  return (sums / weights).exp();
}

// The law's log k^2 plus the band's own departure from it, averaged over about half a wavelength.
BandMap band_map(const Box& box, const BandReading& reading, const FirstMap& first) {
  const auto width = static_cast<float>(band_blur * std::exp(-first.law.curve(reading.level) / 2));
  const Values weights = smoothed(box, reading.weights, width) + 1e-3F * reading.weights.mean() + 1e-20F;
  const float nodes =
      std::max(std::pow(2 * std::sqrt(std::numbers::pi_v<float>) * width, static_cast<float>(box.axes)) /
                   box.cell_size(),
               1.0F);
  return {first.law.log_k2(reading.level, first.map) +
              (smoothed(box, reading.excess, width) / weights).max(-1).min(1),
          (weights * nodes).rsqrt(), reading.normalised_residual};
}

}  // namespace

FirstMap first_map(const Box& box, const std::vector<WaveBand>& bands, const Flags& inner, const BoxLaw& law,
                   BandMaps band_maps) {
  const auto count = static_cast<int>(bands.size());
  std::vector<BandMoments> moments(count);
  parallel_for(count, [&](int b) { moments[b] = BandMoments(box, bands[b], inner, law); });
  FirstMap first{law, {}, {}, 0, {}, static_cast<float>(std::exp(-law.curve(law.centre()) / 2)), {}};
  first.map = most_coherent_map(box, moments, law, inner, first.reach);
  std::vector<BandReading> readings(count);
  const auto read = [&] {
    parallel_for(count, [&](int b) { readings[b] = moments[b].read(first.law, first.map); });
  };
  for (int round = 0; round < rounds; ++round) {
    read();
    first.map = next_map(box, readings, first);
    read();
    if (law.is_learnt()) first.law = next_law(readings, first.law, first.map);
  }
  add_loss(box, readings, first);
  first.normalised_residual = lowest_normalised_residual(readings);
  for (const BandReading& reading : readings) first.information.push_back(reading.information());
  if (band_maps == BandMaps::not_wanted) return first;
  first.bands.resize(count);
  parallel_for(count,
               [&](int b) { first.bands[b] = band_map(box, moments[b].read(first.law, first.map), first); });
  return first;
}

}  // namespace sdpinn::analysis
