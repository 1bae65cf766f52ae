// A stationary Gaussian random field of variance 1, as a cosine series with independent amplitudes on a box
// round the region. It can be evaluated at any position, and its covariance is known exactly.
#pragma once

#include <Eigen/Core>

#include "common/numerics/random.hpp"
#include "simulate/scene/media.hpp"

namespace sdpinn {

class CosineSeries {
 public:
  CosineSeries(const medium::RandomField& field, const Grid& grid);

  // One draw on a lattice, row-major.
  Map draw(const SamplePoints& lattice, Random random) const;
  // The covariance between all pairs of the lattice's points.
  Eigen::MatrixXd covariance(const SamplePoints& lattice) const;

 private:
  // One axis of the box. Lengths are in cells.
  struct Side {
    double margin = 0;
    Eigen::ArrayXd wavenumbers;

    Side(int nodes, double length, bool is_gaussian);
    Eigen::MatrixXd cosines(const std::vector<double>& places) const;
  };

  Side x_, y_;
  Eigen::MatrixXd variances_;
};

}  // namespace sdpinn
