#include "recover/spectral/open/spline_maps.hpp"

#include <algorithm>

namespace sdpinn::spectral {
namespace {

// The main map has a knot in each cell, up to about this many. The Hessian's time goes with their square.
constexpr double most_knots = 2500;
// The knots lie closer than a cell where that leaves each this many readings.
constexpr double readings_per_knot = 4;
// Their least spacing, in cells. On a ring of eight shots, closer knots take the share of nodes within two
// sigma from 83% to 92%.
constexpr double closest_knots = 0.75;

}  // namespace

SplineMaps::SplineMaps(const Model& model, const Domain& domain, double readings)
    : domain_(domain), main_(model.main) {
  const double area = (domain.width + 2 * domain.margin()) * (domain.height + 2 * domain.margin());
  const double spacing = std::max(
      std::clamp(std::sqrt(area * readings_per_knot / readings), closest_knots * domain.cell, domain.cell),
      std::sqrt(area / most_knots));
  for (const MapModel& map : model.maps) {
    // Only the main map varies in the margin, where no sensor is: negative damping there would mimic echoes.
    const double margin = std::ssize(bases_) == main_ ? domain.margin() : 0;
    const double width = domain.width + 2 * margin, height = domain.height + 2 * margin;
    Basis& basis = bases_.emplace_back();
    basis.first = knots_;
    basis.per_x = basis.per_y = 1 / (spacing * map.knot_spacing);
    const auto knots_along = [&](double length) {
      return std::max(static_cast<int>(length * basis.per_x), 1) + 3;
    };
    basis.knots = {knots_along(width), knots_along(height)};
    knots_ += basis.knots.nodes();
  }
}

SplineMaps SplineMaps::with(Margin margin) const {
  SplineMaps maps = *this;
  maps.margin_ = margin;
  return maps;
}

Shares SplineMaps::along(int map, int axis, double coordinate) const {
  if (margin_ == Margin::as_the_rim)
    coordinate = std::clamp(coordinate, 0.0, axis == 0 ? domain_.width : domain_.height);
  const Basis& basis = bases_[map];
  const int intervals = (axis == 0 ? basis.knots.nx : basis.knots.ny) - 3;
  const double from_centre = coordinate - (axis == 0 ? domain_.centre().x : domain_.centre().y);
  const double at = std::clamp(from_centre * basis.per_x + intervals / 2.0, 0.0, 1.0 * intervals);
  const int first = std::min(static_cast<int>(at), intervals - 1);
  const auto outer = [](double t) { return t * t * t / 6; };
  const auto inner = [](double t) { return (4 - 6 * t * t + 3 * t * t * t) / 6; };
  const double t = at - first;
  return {{first, outer(1 - t)}, {first + 1, inner(t)}, {first + 2, inner(1 - t)}, {first + 3, outer(t)}};
}

Shares SplineMaps::shares_at(int map, Position place) const {
  const Shares along_y = along(map, 1, place.y);
  Shares shares;
  for (const Share& x : along(map, 0, place.x)) {
    for (const Share& y : along_y)
      shares.push_back({x.index * bases_[map].knots.ny + y.index, x.weight * y.weight});
  }
  return shares;
}

Dense<double> SplineMaps::weights_on(int map, int axis, const OpenLattice& lattice) const {
  const Reals coordinates = lattice.coordinates(axis);
  const Lattice& knots = bases_[map].knots;
  Dense<double> weights = Dense<double>::Zero(coordinates.size(), axis == 0 ? knots.nx : knots.ny);
  for (int node = 0; node < coordinates.size(); ++node) {
    for (const Share& share : along(map, axis, coordinates(node))) weights(node, share.index) = share.weight;
  }
  return weights;
}

Medium SplineMaps::medium_on(const OpenLattice& lattice, const Reals& values) const {
  Medium medium{{}, {}, values.tail(physics::count)};
  for (int map = 0; map < std::ssize(bases_); ++map) {
    const Dense<double> knots = knots_of(map, values).reshaped(bases_[map].knots.ny, bases_[map].knots.nx);
    const Dense<double> lines = RealBlas::product(weights_on(map, 1, lattice), As::is, knots, As::is);
    medium.maps.emplace_back(
        RealBlas::product(lines, As::is, weights_on(map, 0, lattice), As::adjoint).reshaped());
  }
  medium.main = medium.maps[main_];
  return medium;
}

Medium SplineMaps::surroundings(const Reals& values) const {
  Medium medium{{}, {}, values.tail(physics::count)};
  for (int map = 0; map < std::ssize(bases_); ++map)
    medium.maps.emplace_back(Reals::Constant(1, knots_of(map, values).mean()));
  medium.main = medium.maps[main_];
  return medium;
}

// The weights are real, so the real and imaginary parts are treated as separate rows.
// NOLINTNEXTLINE(performance-unnecessary-value-param): a Ref is a view, and is written through
void SplineMaps::project(int map, const OpenLattice& lattice, const Dense<ComplexFloat>& by_nodes,
                         Eigen::Ref<Dense<ComplexFloat>> by_knots) const {
  const Dense<float> along_x = weights_on(map, 0, lattice).cast<float>(),
                     along_y = weights_on(map, 1, lattice).cast<float>();
  const Eigen::Index rows = 2 * by_nodes.rows();
  const Eigen::Map<const Dense<float>> lines(reinterpret_cast<const float*>(by_nodes.data()),
                                             rows * along_y.rows(), along_x.rows());
  const Dense<float> half = Blas<float>::product(lines, As::is, along_x, As::is);
  for (Eigen::Index x = 0; x < along_x.cols(); ++x) {
    Eigen::Map<Dense<float>, 0, Eigen::OuterStride<>> out(
        reinterpret_cast<float*>(&by_knots(0, x * along_y.cols())), rows, along_y.cols(),
        2 * by_knots.outerStride());
    Blas<float>::multiply(Eigen::Map<const Dense<float>>(half.col(x).data(), rows, along_y.rows()), As::is,
                          along_y, As::is, out);
  }
}

}  // namespace sdpinn::spectral
