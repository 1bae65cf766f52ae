#include "recover/run/blend.hpp"

#include "common/numerics/conjugate_gradients.hpp"
#include "common/numerics/quantile.hpp"

namespace sdpinn {
namespace {

// Tiles that differ in their level would leave a step. It is spread over about this many nodes.
constexpr double seam_spreading = 8;
// A step that is much larger than this share of a map's unit, and than its median sigma, is no seam. It is an
// edge that the tiles have placed differently, and is left alone.
constexpr double largest_seam = 0.004;
constexpr int most_seam_iterations = 400;
constexpr double seam_tolerance = 1e-7;

}  // namespace

bool Blend::is_disputed(const Tile& tile, const Patch& patch) const {
  int shared = 0, far = 0;
  for (int own = 0; own < tile.nodes(); ++own) {
    const int node = tile.node_in_scan(own, ny_);
    if (!(weights_(node) > 0)) continue;
    const double distance =
        std::abs(patch.maps(main_map_, own) - sums_.maps(main_map_, node) / weights_(node));
    const double sigma =
        std::hypot(patch.sigmas(main_map_, own), sums_.sigmas(main_map_, node) / weights_(node));
    ++shared;
    far += distance > far_sigmas * sigma ? 1 : 0;
  }
  return 2 * far > shared;
}

void Blend::add(const Tile& tile, const Patch& patch) {
  if (is_empty()) {
    const int nodes = nx_ * ny_;
    const auto zeros_for = [&](const Dense<double>& values) -> Dense<double> {
      return Dense<double>::Zero(values.rows(), nodes);
    };
    sums_ = {zeros_for(patch.maps), zeros_for(patch.sigmas), zeros_for(patch.layers)};
    squares_ = sums_.sigmas;
    weights_.setZero(nodes);
    steps_.fill({sums_.maps, weights_});
  }
  if (patch.sigmas.rows() > 0 && is_disputed(tile, patch)) disputed_.push_back(tile);
  for (int own = 0; own < tile.nodes(); ++own) {
    const int x = own / tile.y.count, y = own % tile.y.count, node = tile.node_in_scan(own, ny_);
    const double variance =
        patch.sigmas.rows() > 0 ? std::max(std::pow(patch.sigmas(main_map_, own), 2), 1e-200) : 1;
    const double weight = tile.x.weights[x] * tile.y.weights[y] / variance;
    weights_(node) += weight;
    if (patch.layers.rows() > 0) sums_.layers.col(node) += weight * patch.layers.col(own);
    if (patch.maps.rows() == 0) continue;
    sums_.maps.col(node) += weight * patch.maps.col(own);
    if (patch.sigmas.rows() > 0) {
      sums_.sigmas.col(node) += weight * patch.sigmas.col(own);
      squares_.col(node) += weight * patch.maps.col(own).head(squares_.rows()).cwiseAbs2();
    }
    for (const int axis : {0, 1}) {
      if (axis == 0 ? x + 1 == tile.x.count : y + 1 == tile.y.count) continue;
      const int next = own + (axis == 0 ? tile.y.count : 1);
      steps_[axis].sums.col(node) += weight * (patch.maps.col(next) - patch.maps.col(own));
      steps_[axis].weights(node) += weight;
    }
  }
}

// The map whose differences are nearest to the tiles' own, and whose values are near the tiles' mean. This is
// a screened Poisson equation, which conjugate gradients solve.
Eigen::VectorXd Blend::without_seams(Eigen::Index map, double unit) const {
  const std::array strides{ny_, 1};
  const auto divergence = [&](const auto& difference) {
    Eigen::VectorXd out = Eigen::VectorXd::Zero(weights_.size());
    for (const int axis : {0, 1}) {
      for (int node = 0; node < out.size(); ++node) {
        if (steps_[axis].weights(node) == 0) continue;
        const double flow = difference(node, axis);
        out(node) -= flow;
        out(node + strides[axis]) += flow;
      }
    }
    return out;
  };
  const Eigen::VectorXd values = sums_.maps.row(map);
  const double largest =
      std::fmax(largest_seam * unit, map < sums_.sigmas.rows() ? median_of(sums_.sigmas.row(map)) : 0);
  const Eigen::VectorXd residual = divergence([&](int node, int axis) {
    const double excess = steps_[axis].sums(map, node) / steps_[axis].weights(node) -
                          (values(node + strides[axis]) - values(node));
    return excess / (1 + std::pow(excess / largest, 2));
  });
  const auto times = [&](const Eigen::VectorXd& change) -> Eigen::VectorXd {
    return change / (seam_spreading * seam_spreading) +
           divergence([&](int node, int axis) { return change(node + strides[axis]) - change(node); });
  };
  return values + conjugate_gradients(residual, times, {most_seam_iterations, seam_tolerance});
}

Patch Blend::finish(const Eigen::VectorXd& units) && {
  for (Dense<double>* sums : {&sums_.maps, &sums_.sigmas, &sums_.layers, &squares_})
    sums->array().rowwise() /= weights_.transpose().array();
  const Dense<double> scatter = (squares_ - sums_.maps.topRows(squares_.rows()).cwiseAbs2()).cwiseAbs();
  sums_.sigmas = (sums_.sigmas.cwiseAbs2() + scatter).cwiseSqrt();
  const auto is_covered = weights_.transpose().array() > 0;
  for (Eigen::Index map = 0; map < sums_.maps.rows(); ++map) {
    const double rms = std::sqrt(is_covered.select(sums_.maps.row(map).array().square(), 0).sum() /
                                 static_cast<double>(is_covered.count()));
    if (const double unit = units.size() > 0 ? units(map) : rms; unit > 0)
      sums_.maps.row(map) = without_seams(map, unit);
  }
  return std::move(sums_);
}

}  // namespace sdpinn
