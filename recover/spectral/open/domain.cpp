#include "recover/spectral/open/domain.hpp"

#include <algorithm>
#include <numbers>

namespace sdpinn::spectral {
namespace {

// Under long waves a region still has this many cells along its longer side.
constexpr double fewest_cells = 10;
constexpr int layer_nodes = 6;  // the matched layer's thickness
// The decay for each node at the layer's outer end. The layer then reflects about a thousandth of a wave.
constexpr double layer_decay = 2.2;
// In the region's radii. A front from this far away is plane.
constexpr double furthest_source = 100;

constexpr int interpolation_nodes = 6;
constexpr double interpolated_band = 1.3;  // radians a node

// The interpolation weights with the least squared error over that band. The error is about a thousandth.
Shares interpolation_at(double x) {
  const auto sinc = [](double gap) {
    return gap == 0 ? 1 : std::sin(interpolated_band * gap) / (interpolated_band * gap);
  };
  static const Dense<double> factor = [&] {
    Dense<double> gram = Dense<double>::NullaryExpr(
        interpolation_nodes, interpolation_nodes,
        [&](Eigen::Index i, Eigen::Index j) { return sinc(static_cast<double>(i - j)); });
    RealBlas::cholesky(gram);
    RealBlas::invert_triangle(gram);
    return gram;
  }();
  const int first = static_cast<int>(std::floor(x)) + 1 - interpolation_nodes / 2;
  Eigen::Vector<double, interpolation_nodes> weights;
  for (int k = 0; k < interpolation_nodes; ++k) weights(k) = sinc(x - first - k);
  weights = factor.lazyProduct(weights).eval();
  Shares shares;
  for (int k = 0; k < interpolation_nodes; ++k) shares.push_back({first + k, factor.col(k).dot(weights)});
  return shares;
}

// Any three taps along an axis are a sum of a value, a first difference and a second one. This divides each
// derivative by the complex stretch, which is given half a node before, at, and half a node after the centre.
void stretch_taps(const std::array<Complex, 3>& stretch, Complex& before, Complex& own, Complex& after) {
  const Complex sum = before + own + after, first = (after - before) / 2.0, second = (after + before) / 2.0;
  before = (second / stretch[0] - first) / stretch[1];
  after = (second / stretch[2] + first) / stretch[1];
  own = sum - before - after;
}

}  // namespace

Domain::Domain(const Lattice& region, double wavelength)
    : width(region.nx - 1),
      height((region.ny - 1) * region.aspect),
      cell(std::min(wavelength / cells_in_margin, std::max(width, height) / fewest_cells)) {}

double Domain::beyond(Position place) const {
  return std::max(std::abs(place.x - width / 2) - width / 2, std::abs(place.y - height / 2) - height / 2);
}

std::vector<Position> Domain::ring(double distance, int count) const {
  std::vector<Position> places;
  for (int k = 0; k < count; ++k) {
    const Complex offset = std::polar(distance, 2 * std::numbers::pi * k / count);
    places.push_back({centre().x + offset.real(), centre().y + offset.imag()});
  }
  return places;
}

std::vector<Position> Domain::source_places(double spacing) const {
  const auto steps_along = [&](double length) { return static_cast<int>((length / 2 + margin()) / spacing); };
  const int steps_x = steps_along(width), steps_y = steps_along(height);
  std::vector<Position> places;
  for (int i = -steps_x; i <= steps_x; ++i) {
    for (int j = -steps_y; j <= steps_y; ++j)
      places.push_back({centre().x + i * spacing, centre().y + j * spacing});
  }
  // Further off, only a front's direction and its curvature show.
  const double step = 2 * spacing / (radius() * radius()), nearest = std::min(width, height) / 2 + margin();
  const int count = static_cast<int>(2 * std::numbers::pi * radius() / spacing);
  for (int k = 0; (k + 0.5) * step * nearest < 1; ++k) {
    std::ranges::copy_if(ring(1 / ((k + 0.5) * step), count), std::back_inserter(places),
                         [&](Position place) { return !holds(place); });
  }
  return places;
}

Position Domain::moved(Position place, double first, double second) const {
  if (holds(place)) return {place.x + first * cell, place.y + second * cell};
  const Complex offset(place.x - centre().x, place.y - centre().y);
  const double reach = std::min(radius(), std::abs(offset));
  const double curvature =
      std::max(1 / std::abs(offset) + first * cell / (reach * reach), 1 / (furthest_source * radius()));
  const Complex changed = std::polar(1 / curvature, std::arg(offset) + second * cell / reach);
  return {centre().x + changed.real(), centre().y + changed.imag()};
}

OpenLattice::OpenLattice(const Domain& domain, double spacing) : domain_(domain), spacing_(spacing) {
  const auto nodes_along = [&](double length) {
    return static_cast<int>(std::ceil((length + 2 * domain.margin()) / spacing)) + 1 + 2 * layer_nodes;
  };
  lattice_ = {nodes_along(domain.width), nodes_along(domain.height)};
  first_ = {domain.centre().x - (lattice_.nx - 1) * spacing / 2,
            domain.centre().y - (lattice_.ny - 1) * spacing / 2};
}

Reals OpenLattice::coordinates(int axis) const {
  const int count = axis == 0 ? lattice_.nx : lattice_.ny;
  return Reals::LinSpaced(count, 0, count - 1).array() * spacing_ + (axis == 0 ? first_.x : first_.y);
}

Position OpenLattice::place_of(int node) const {
  const auto [x, y] = std::div(node, lattice_.ny);
  return {first_.x + x * spacing_, first_.y + y * spacing_};
}

Shares OpenLattice::rows_round(Position place) const {
  const Shares along_y = interpolation_at((place.y - first_.y) / spacing_ - 1);
  Shares shares;
  for (const Share& x : interpolation_at((place.x - first_.x) / spacing_ - 1)) {
    for (const Share& y : along_y)
      shares.push_back({x.index * lattice_.rows_along_y() + y.index, x.weight * y.weight});
  }
  return shares;
}

void OpenLattice::add_layer(double wavenumber, Taps& taps) const {
  const auto stretch_round = [&](int node, int nodes) {
    const auto at = [&](double x) {
      const double depth = std::max({layer_nodes - x, x - (nodes - 1 - layer_nodes), 0.0}) / layer_nodes;
      return Complex(1, -layer_decay * depth * depth / wavenumber);
    };
    return std::array{at(node - 0.5), at(node), at(node + 0.5)};
  };
  for (int row = 0; row < lattice_.rows(); ++row) {
    const auto [x, y] = std::div(lattice_.node_of(row), lattice_.ny);
    for (int k = 0; k < 3 && std::min(x, lattice_.nx - 1 - x) <= layer_nodes; ++k)
      stretch_taps(stretch_round(x, lattice_.nx), taps(row, k), taps(row, k + 3), taps(row, k + 6));
    for (int k = 0; k < 3 && std::min(y, lattice_.ny - 1 - y) <= layer_nodes; ++k)
      stretch_taps(stretch_round(y, lattice_.ny), taps(row, 3 * k), taps(row, 3 * k + 1),
                   taps(row, 3 * k + 2));
  }
}

// The edge keeps clear of the sensors' interpolation inside it, and of the nearest distant source outside.
bool OpenLattice::is_lit_from_afar(int node) const {
  return domain_.beyond(place_of(node)) < domain_.margin() - 1.5 * spacing_;
}

}  // namespace sdpinn::spectral
