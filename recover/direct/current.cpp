#include "recover/direct/current.hpp"

#include <Eigen/LU>
#include <numbers>
#include <span>
#include <vector>

namespace sdpinn::direct {
namespace {

using Velocity = Eigen::Vector2d;
using Square = Eigen::Matrix2d;

constexpr int map_by_map = 8;  // the evidence's column with the map's own curvature
// The regression's Gaussian width, in units of 1 / k. At half its height it is about a wavelength wide.
constexpr float window_width = 3;
// Below, velocities are shares of the waves' speed.
// However much is measured, each band's speed may be off by this over the whole scan.
constexpr double band_error = 0.001;
constexpr double least_error = 0.004;  // the least uncertainty of a current
// Candidate prior standard deviations of the mean current, and of its variation from place to place. They are
// equally probable beforehand, and are averaged by their evidence.
constexpr std::array mean_sizes{0.0, 0.1};
constexpr std::array varying_sizes{0.0, 0.005, 0.01, 0.02, 0.04, 0.08};

// A Gaussian likelihood of a velocity v: exp(information . v - v . precision v / 2).
struct Likelihood {
  Square precision = Square::Zero();
  Velocity information = Velocity::Zero();
  double of_speed = 0;  // the trace that the precision would have if the depth were known

  Likelihood about(const Velocity& centre) const {
    return {precision, information - precision * centre, of_speed};
  }
  Likelihood times(double factor) const {
    return {factor * precision, factor * information, factor * of_speed};
  }
  // Allows for band_error. The narrower the band, the larger the current that such an error can mimic.
  Likelihood with_band_error() const { return times(1 / (1 + band_error * band_error * of_speed)); }
  Likelihood with_least_error() const {
    const Square share = (Square::Identity() + least_error * least_error * precision).inverse();
    return {share * precision, share * information};
  }
  // The posterior's covariance, under an isotropic prior about 0 with this standard deviation.
  Square covariance(double size) const {
    return size * size * (Square::Identity() + size * size * precision).inverse();
  }
  double log_evidence(double size) const {
    return (information.dot(covariance(size) * information) -
            std::log((Square::Identity() + size * size * precision).determinant())) /
           2;
  }
};

struct Posterior {
  Velocity mean = Velocity::Zero();
  Square covariance = Square::Zero();
};

// The posterior probability of each prior size. About `repeats` of the likelihoods share the same data.
Eigen::ArrayXd odds_of(std::span<const double> sizes, const std::vector<Likelihood>& all, double repeats) {
  Eigen::ArrayXd odds = Eigen::ArrayXd::Zero(std::ssize(sizes));
  for (Eigen::Index k = 0; k < odds.size(); ++k) {
    for (const Likelihood& own : all) odds(k) += own.log_evidence(sizes[k]) / repeats;
  }
  odds = (odds - odds.maxCoeff()).exp();
  return odds / odds.sum();
}

Posterior averaged(std::span<const double> sizes, const Eigen::ArrayXd& odds, const Likelihood& likelihood) {
  Posterior posterior;
  for (Eigen::Index k = 0; k < odds.size(); ++k) {
    const Square covariance = likelihood.covariance(sizes[k]);
    const Velocity mean = covariance * likelihood.information;
    posterior.mean += odds(k) * mean;
    posterior.covariance += odds(k) * (covariance + mean * mean.transpose());
  }
  posterior.covariance -= posterior.mean * posterior.mean.transpose();
  return posterior;
}

double nodes_in_window(const Box& box, float reach) {
  return std::pow(2 * std::sqrt(std::numbers::pi) * window_width * reach, box.axes) / box.cell_size();
}

}  // namespace

void limit_certainty(const Box& box, float reach, CurrentEvidence& evidence) {
  // The least error of one frame's local map. With less, still water gets a current that varies; with more, a
  // true one is flattened.
  constexpr float frame_error = 0.007F;
  const Values precisions =
      smoothed(box, evidence.col(map_by_map), window_width * reach).max(0) * nodes_in_window(box, reach);
  evidence.colwise() /= 1 + frame_error * frame_error * precisions;
}

CurrentEstimate next_current(const Box& box, const CurrentEvidence& evidence, const Current& present,
                             float reach, float speed) {
  const int nodes = box.nodes();
  const float width = window_width * reach;
  const double in_window = nodes_in_window(box, reach);
  CurrentEvidence means = evidence;
  for (auto column : means.colwise()) column = smoothed(box, column, width);
  const double least_curvature = 1e-3 * means.col(map_by_map).mean() + 1e-30;

  // The map's local mean is eliminated (a Schur complement). It changes by -coupling . change of the current.
  std::vector<Likelihood> local(nodes);
  std::vector<Velocity> couplings(nodes);
  Likelihood whole;
  for (int node = 0; node < nodes; ++node) {
    const Eigen::Matrix<double, 3, 4> own = means.row(node).cast<double>().reshaped(3, 4);
    const double curvature = std::max(own(2, 2), 0.0) + least_curvature;
    const Velocity shares = speed * own.col(2).head<2>() / curvature;
    couplings[node] = speed * own.row(2).head<2>() / curvature;
    Square precision =
        speed * speed * own.topLeftCorner<2, 2>() - curvature * shares * couplings[node].transpose();
    precision = (precision + precision.transpose()).eval() / 2;
    if (!(precision.trace() > 0 && precision.determinant() >= 0)) continue;
    const Velocity information = precision * Velocity(present[0](node), present[1](node)) / speed -
                                 (speed * own.col(3).head<2>() - shares * own(2, 3));
    const Likelihood here{precision, information, speed * speed * (own(0, 0) + own(1, 1))};
    whole = {whole.precision + precision, whole.information + information, whole.of_speed + here.of_speed};
    local[node] = here.times(in_window).with_least_error();
  }
  whole = whole.with_band_error().with_least_error();
  const Posterior mean = averaged(mean_sizes, odds_of(mean_sizes, {whole}, 1), whole);
  for (Likelihood& own : local) own = own.about(mean.mean);
  // A line has too few values to tell a current that varies from the errors of its bands.
  const auto sizes = std::span(varying_sizes).first(box.axes == 1 ? 1 : varying_sizes.size());
  const Eigen::ArrayXd odds = odds_of(sizes, local, in_window);

  CurrentEstimate next{present, present, Values(nodes), Values(nodes)};
  for (int node = 0; node < nodes; ++node) {
    const Posterior varying = averaged(sizes, odds, local[node]);
    const Velocity velocity = mean.mean + varying.mean;
    const Square covariance = mean.covariance + varying.covariance;
    for (const int axis : {0, 1}) {
      next.velocity[axis](node) = static_cast<float>(speed * velocity(axis));
      next.sigma[axis](node) = static_cast<float>(speed * std::sqrt(std::max(covariance(axis, axis), 0.0)));
    }
    const Velocity& coupling = couplings[node];
    next.map_change(node) =
        static_cast<float>(-coupling.dot(velocity - Velocity(present[0](node), present[1](node)) / speed));
    next.map_sigma(node) = static_cast<float>(std::sqrt(std::max(coupling.dot(covariance * coupling), 0.0)));
  }
  return next;
}

}  // namespace sdpinn::direct
