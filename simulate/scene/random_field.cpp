#include "simulate/scene/random_field.hpp"

#include <algorithm>
#include <numbers>

namespace sdpinn {
namespace {

double length_along_y(const medium::RandomField& field) {
  return field.length_y > 0 ? field.length_y : field.length;
}

// The element-wise product of each pair of rows.
Eigen::MatrixXd row_products(const Eigen::MatrixXd& rows) {
  Eigen::MatrixXd products(rows.rows() * rows.rows(), rows.cols());
  for (Eigen::Index i = 0; i < rows.rows(); ++i)
    products.middleRows(i * rows.rows(), rows.rows()) = rows * rows.row(i).asDiagonal();
  return products;
}

}  // namespace

CosineSeries::Side::Side(int nodes, double length, bool is_gaussian) {
  // The box's margin, in correlation lengths. Its walls then add under 1% to the variance.
  constexpr double margin_lengths = 2.5;
  // In inverse correlation lengths. Beyond it a Gaussian spectrum is under 1e-10 of its peak.
  constexpr double last_gaussian_wavenumber = 7;
  margin = margin_lengths * length;
  const double step = std::numbers::pi / (nodes - 1 + 2 * margin);
  // The output could not show shorter waves than two cells.
  const double last = std::min(std::numbers::pi, is_gaussian ? last_gaussian_wavenumber / length : INFINITY);
  const int count = nodes == 1 ? 1 : static_cast<int>(std::min(last / step + 1, 4.0 * nodes + 64));
  wavenumbers = step * Eigen::ArrayXd::LinSpaced(count, 0, count - 1);
}

Eigen::MatrixXd CosineSeries::Side::cosines(const std::vector<double>& places) const {
  const Eigen::VectorXd from_wall = Eigen::ArrayXd::Map(places.data(), std::ssize(places)) + margin;
  return (from_wall * wavenumbers.matrix().transpose()).array().cos();
}

CosineSeries::CosineSeries(const medium::RandomField& field, const Grid& grid)
    : x_(grid.nx, field.length / grid.dx, !field.smoothness),
      y_(grid.ny, length_along_y(field) / grid.dy, !field.smoothness),
      variances_(x_.wavenumbers.size(), y_.wavenumbers.size()) {
  const double dimensions = grid.is_line() ? 1 : 2;
  for (Eigen::Index a = 0; a < variances_.rows(); ++a) {
    for (Eigen::Index b = 0; b < variances_.cols(); ++b) {
      const double square = std::pow(x_.wavenumbers(a) * field.length / grid.dx, 2) +
                            std::pow(y_.wavenumbers(b) * length_along_y(field) / grid.dy, 2);
      const double power = field.smoothness ? std::pow(1 + square / (2 * *field.smoothness),
                                                       -*field.smoothness - dimensions / 2)
                                            : std::exp(-square / 2);
      // Each cosine but the constant stands for two wavenumbers.
      variances_(a, b) = power * (a == 0 ? 1 : 2) * (b == 0 ? 1 : 2);
    }
  }
  // Along each axis, half of a cosine's covariance is a mirror image in the walls. The margin keeps that
  // image out of the region, so the other half is doubled.
  variances_ *= std::pow(2, dimensions) / variances_.sum();
}

Map CosineSeries::draw(const SamplePoints& lattice, Random random) const {
  Eigen::MatrixXd amplitudes = variances_.cwiseSqrt();
  for (double& amplitude : amplitudes.reshaped()) amplitude *= random.normal();
  const Eigen::MatrixXd along_x = x_.cosines(lattice.x) * amplitudes;
  const Eigen::MatrixXd values = y_.cosines(lattice.y) * along_x.transpose();
  return {values.data(), values.data() + values.size()};
}

Eigen::MatrixXd CosineSeries::covariance(const SamplePoints& lattice) const {
  const Eigen::Index nx = std::ssize(lattice.x), ny = std::ssize(lattice.y);
  const Eigen::MatrixXd along_y = row_products(y_.cosines(lattice.y)), along_x = x_.cosines(lattice.x);
  Eigen::MatrixXd covariance(nx * ny, nx * ny);
  for (Eigen::Index i = 0; i < nx; ++i) {
    const Eigen::MatrixXd weighted = along_x * along_x.row(i).asDiagonal();
    const Eigen::MatrixXd by_wavenumber = weighted * variances_;
    const Eigen::MatrixXd blocks = along_y * by_wavenumber.transpose();
    for (Eigen::Index j = 0; j < nx; ++j)
      covariance.block(i * ny, j * ny, ny, ny) = blocks.col(j).reshaped(ny, ny);
  }
  return covariance;
}

}  // namespace sdpinn
