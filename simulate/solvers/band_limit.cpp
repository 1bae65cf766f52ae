#include "simulate/solvers/band_limit.hpp"

#include <cmath>
#include <numbers>

namespace sdpinn {
namespace {

// Sampling this finely places an edge within a sixth of a cell.
constexpr int points_per_cell = 3;
constexpr int filter_reach = points_per_cell * sinc_radius - 1;

// The modified Bessel function I0, by its series. The standard library's takes ten times as long.
double bessel_i0(double x) {
  double sum = 1, term = 1;
  for (int k = 1; term > 1e-12 * sum; ++k) sum += term *= x * x / (4.0 * k * k);
  return sum;
}

// Filters each of `rows` rows from the finer points down to `nodes` nodes, and returns the transpose.
Map filtered_and_transposed(const Map& values, std::size_t rows, std::size_t nodes) {
  static const auto weights = [] {
    std::array<double, 2 * filter_reach + 1> found{};
    double sum = 0;
    for (int k = -filter_reach; k <= filter_reach; ++k)
      sum += found[k + filter_reach] = windowed_sinc(1.0 * k / points_per_cell);
    for (double& weight : found) weight /= sum;
    return found;
  }();
  if (nodes == 1) return values;
  Map result(nodes * rows);
  for (std::size_t row = 0; row < rows; ++row) {
    for (std::size_t node = 0; node < nodes; ++node) {
      const double* first = &values[row * (values.size() / rows) + node * points_per_cell];
      double sum = 0;
#pragma omp simd reduction(+ : sum)
      for (std::size_t k = 0; k < weights.size(); ++k) sum += weights[k] * first[k];
      result[node * rows + row] = sum;
    }
  }
  return result;
}

}  // namespace

double windowed_sinc(double nodes) {
  // Hicks's Kaiser parameter for this radius. The response is flat to 0.2% down to four nodes a wavelength.
  constexpr double shape = 6.31;
  if (std::abs(nodes) >= sinc_radius) return 0;
  const double angle = std::numbers::pi * nodes;
  static const double peak = bessel_i0(shape);
  return (nodes == 0 ? 1 : std::sin(angle) / angle) *
         bessel_i0(shape * std::sqrt(1 - std::pow(nodes / sinc_radius, 2))) / peak;
}

double band_limited_gaussian(double distance, double width, double spacing) {
  // The trapezoid rule over the Gaussian, at steps that resolve both it and the filter.
  constexpr double reach = 5;  // in widths
  const double step = std::min(width, spacing) / 2;
  double sum = 0;
  for (int k = static_cast<int>(-reach * width / step); k * step <= reach * width; ++k)
    sum += std::exp(-std::pow(k * step / width, 2) / 2) * windowed_sinc((distance - k * step) / spacing);
  return sum * step / spacing;
}

SamplePoints finer_lattice(const Mesh& mesh) {
  const auto cells = [&](const MeshAxis& axis) {
    if (axis.nodes == 1) return std::vector<double>{0};
    std::vector<double> points;
    for (int k = -filter_reach; k <= (axis.nodes - 1) * points_per_cell + filter_reach; ++k)
      points.push_back(static_cast<double>(k - axis.origin * points_per_cell) /
                       (points_per_cell * mesh.refine));
    return points;
  };
  return {cells(mesh.x), cells(mesh.y)};
}

Map band_limited(const Map& on_finer_lattice, const Mesh& mesh) {
  const Map along_y = filtered_and_transposed(on_finer_lattice, finer_lattice(mesh).x.size(), mesh.y.nodes);
  return filtered_and_transposed(along_y, mesh.y.nodes, mesh.x.nodes);
}

}  // namespace sdpinn
