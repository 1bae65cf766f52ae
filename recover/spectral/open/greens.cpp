#include "recover/spectral/open/greens.hpp"

#include <algorithm>
#include <numbers>
#include <utility>

#include "recover/numerics/strip_kernels.hpp"

namespace sdpinn::spectral {
namespace {

// At this sampling the tuned stencils' error is a hundredth of a speed's departure from the mean.
constexpr double nodes_per_wavelength = 5.5;
constexpr double slowest_share = 0.02;  // of the knots, which may have fewer nodes to a wavelength

FrequencySlice rates_of(const FrequencySlice& slice) {
  FrequencySlice bare;
  bare.frequency = slice.frequency;
  bare.rate = slice.rate;
  return bare;
}

}  // namespace

double spacing_for(const Model& model, const Domain& domain, const SplineMaps& maps, const Reals& values,
                   const FrequencySlice& slice) {
  Medium slow = maps.surroundings(values);
  slow.main(0) = quantile_of(maps.knots_of(model.main, values), slowest_share);
  const double wavenumber = std::sqrt(std::abs(squared_wavenumber(model, slow, slice)));
  return std::min(2 * std::numbers::pi / (nodes_per_wavelength * wavenumber), domain.cell);
}

Greens::Greens(const Model& model, const SplineMaps& maps, const Reals& values, const OpenLattice& lattice,
               const FrequencySlice& slice, const Places& sensors)
    : maps_(maps),
      lattice_(lattice),
      model_(on_finer_lattice(model, 1 / lattice.spacing())),
      slice_(rates_of(slice)),
      medium_(maps.medium_on(lattice, values)),
      surroundings_(maps.surroundings(values)),
      setting_{tune_stencils(model_, surroundings_, slice_), {}},
      taps_(taps_with_layer()),
      factors_(lattice.lattice(), taps_),
      sensors_(std::ssize(sensors)),
      greens_(Dense<ComplexFloat>::Zero((sensors_ + strip_length - 1) / strip_length * strip_length,
                                        taps_.rows())) {
  for (int sensor = 0; sensor < sensors_; ++sensor) {
    for (const Share& share : lattice.rows_round(sensors[sensor]))
      greens_(sensor, share.index) = static_cast<float>(share.weight);
  }
  factors_.solve_from_right(greens_);
  find_inlets(std::exchange(taps_, {}));
}

Taps Greens::taps_with_layer() const {
  Taps taps = equations().assemble().taps;
  lattice_.add_layer(std::sqrt(std::abs(squared_wavenumber(model_, surroundings_, slice_))), taps);
  return taps;
}

void Greens::find_inlets(const Taps& taps) {
  const Lattice& lattice = lattice_.lattice();
  const std::array<int, 9> offsets = lattice.tap_offsets();
  std::vector<int> lit(lattice.nodes()), indices(lattice.nodes(), none);
  for (int node = 0; node < lattice.nodes(); ++node) lit[node] = lattice_.is_lit_from_afar(node) ? 1 : 0;
  for (int row = 0; row < lattice.rows(); ++row) {
    const int centre = lattice.node_of(row);
    for (int tap = 0; tap < lattice.taps(); ++tap) {
      const int node = centre + offsets[tap];
      if (lit[node] == lit[centre]) continue;
      if (indices[node] == none) {
        indices[node] = static_cast<int>(edge_.size());
        edge_.push_back(lattice_.place_of(node));
      }
      inlets_.push_back(
          {row, indices[node], ComplexFloat(taps(row, tap) * (1.0 * (lit[node] - lit[centre])))});
    }
  }
  of_edge_.setZero(sensors_, std::ssize(edge_));
  for (const auto& [row, edge_node, weight] : inlets_)
    of_edge_.col(edge_node) += weight * greens_.col(row).head(sensors_);
}

// The first two terms of Hankel's function for a large argument, scaled to 1 at the region's centre.
Dense<ComplexFloat> Greens::incident(const Places& sources, Incident what) const {
  const Complex k = std::sqrt(squared_wavenumber(model_, surroundings_, slice_)) / lattice_.spacing();
  const double stretch = medium_.physics(physics::stretch), shear = medium_.physics(physics::shear),
               mean = std::hypot(1.0, stretch, shear);
  const auto distance = [&](Position a, Position b) {
    const double x = a.x - b.x, y = a.y - b.y;
    return std::max(std::sqrt((mean - stretch) * x * x + (mean + stretch) * y * y - 2 * shear * x * y),
                    lattice_.spacing());
  };
  Dense<ComplexFloat> waves = Dense<ComplexFloat>::Zero(std::ssize(edge_), std::ssize(sources));
  Eigen::ArrayXf excess(waves.rows());
  for (int source = 0; source < waves.cols(); ++source) {
    if (lattice_.domain().holds(sources[source])) continue;
    const double to_centre = distance(lattice_.domain().centre(), sources[source]);
    for (int node = 0; node < excess.size(); ++node)
      excess(node) = static_cast<float>(distance(edge_[node], sources[source]) - to_centre);
    const Eigen::ArrayXf distances = excess + static_cast<float>(to_centre),
                         phases = static_cast<float>(k.real()) * excess -
                                  1 / (static_cast<float>(8 * k.real()) * distances);
    const Eigen::ArrayXf sizes =
        (static_cast<float>(to_centre) / distances).sqrt() * (static_cast<float>(k.imag()) * excess).exp();
    waves.col(source).real() = sizes * phases.cos();
    waves.col(source).imag() = -sizes * phases.sin();
    if (what == Incident::by_wavenumber)
      waves.col(source).array() *= ComplexFloat(Complex(0, -1) * k) * excess;
  }
  return waves;
}

Dense<ComplexFloat> Greens::responses(const Places& sources) const {
  Dense<ComplexFloat> all(greens_.rows(), std::ssize(sources));
  Places afar;
  std::vector<int> columns, rows;
  std::vector<ComplexFloat> weights;
  for (int source = 0; source < all.cols(); ++source) {
    if (!lattice_.domain().holds(sources[source])) {
      afar.push_back(sources[source]);
      columns.push_back(source);
      continue;
    }
    rows.clear();
    weights.clear();
    for (const Share& share : lattice_.rows_round(sources[source])) {
      rows.push_back(share.index);
      weights.emplace_back(static_cast<float>(share.weight));
    }
    for (Eigen::Index top = 0; top < all.rows(); top += strip_length)
      combine_strips(&greens_(top, 0), greens_.rows(), rows.data(), weights.data(),
                     static_cast<int>(rows.size()), &all(top, source));
  }
  all(Eigen::seqN(0, sensors_), columns) =
      ComplexFloatBlas::product(of_edge_, As::is, incident(afar, Incident::wave), As::is);
  return all.topRows(sensors_);
}

Dense<ComplexFloat> Greens::waves(const Places& sources, const Dense<ComplexFloat>& amplitudes) const {
  Dense<ComplexFloat> forces = Dense<ComplexFloat>::Zero(greens_.cols(), amplitudes.cols());
  for (int source = 0; source < std::ssize(sources); ++source) {
    if (!lattice_.domain().holds(sources[source])) continue;
    for (const Share& share : lattice_.rows_round(sources[source]))
      forces.row(share.index) += static_cast<float>(share.weight) * amplitudes.row(source);
  }
  const Dense<ComplexFloat> at_edge =
      ComplexFloatBlas::product(incident(sources, Incident::wave), As::is, amplitudes, As::is);
  for (const auto& [row, edge_node, weight] : inlets_) forces.row(row) += weight * at_edge.row(edge_node);
  factors_.solve(forces);
  return forces;
}

Eigen::VectorXf Greens::gradient_of_trace(const Places& sources, const Dense<ComplexFloat>& weights) const {
  const Lattice& lattice = lattice_.lattice();
  const Dense<ComplexFloat>
      forward = waves(sources, Dense<ComplexFloat>::Identity(weights.cols(), weights.cols())).transpose(),
      backward = ComplexFloatBlas::product(weights, As::adjoint, greens_.topRows(sensors_), As::is);
  const Sensitivity sensitivity = equations().sensitivity(Frame::Constant(lattice.nodes(), -1));
  const auto maps = static_cast<int>(sensitivity.by_map.size());
  std::vector<Dense<ComplexFloat>> by_nodes(maps, Dense<ComplexFloat>::Zero(1, lattice.nodes()));
  for (int own = 0; own < lattice.rows(); ++own) {
    const int node = lattice.node_of(own);
    lattice.rows_touching(node, [&](int row, int tap) {
      const ComplexFloat both = backward.col(row).cwiseProduct(forward.col(own)).sum();
      for (int map = 0; map < maps; ++map)
        by_nodes[map](node) += both * ComplexFloat(sensitivity.by_map[map](row, tap));
    });
  }
  Dense<ComplexFloat> by_knots(1, maps_.knots());
  for (int map = 0; map < maps; ++map) {
    const Basis& basis = maps_.bases()[map];
    maps_.project(map, lattice_, by_nodes[map], by_knots.middleCols(basis.first, basis.knots.nodes()));
  }
  return by_knots.real().transpose();
}

// Adds the derivatives through the incident waves, whose wavenumber is that of the surroundings.
void Greens::add_surroundings(const Eigen::VectorXcf& by_wavenumber, Dense<ComplexFloat>& jacobian) const {
  const Basis& basis = maps_.bases()[model_.main];
  const double slope = model_.main_slope(slice_.frequency, surroundings_.main(0));
  jacobian.block(0, basis.first, by_wavenumber.size(), basis.knots.nodes()).colwise() -=
      by_wavenumber * static_cast<float>(slope / (2 * basis.knots.nodes()));
  const Reals weights = model_.dispersion_weights(slice_.frequency);
  for (int k = 0; k < physics::count; ++k)
    jacobian.col(maps_.knots() + k).head(by_wavenumber.size()) +=
        by_wavenumber * static_cast<float>(weights(k) / 2);
}

// The layer's stretch is left out of dA, since little comes back from there.
void Greens::differentiate(const Dense<ComplexFloat>& greens, const Sensitivity& sensitivity,
                           Dense<ComplexFloat>& by_nodes, Dense<ComplexFloat>& jacobian) const {
  const Lattice& lattice = lattice_.lattice();
  by_nodes.resize(greens.rows(), lattice.nodes());
  jacobian.resize(greens.rows(), maps_.size());
  for (int map = 0; map < std::ssize(sensitivity.by_map); ++map) {
    for (int node = 0; node < lattice.nodes(); ++node) {
      std::array<int, 9> rows{};
      std::array<ComplexFloat, 9> weights;
      int count = 0;
      lattice.rows_touching(node, [&](int row, int tap) {
        rows[count] = row;
        weights[count++] = ComplexFloat(sensitivity.by_map[map](row, tap));
      });
      for (Eigen::Index top = 0; top < greens.rows(); top += strip_length)
        combine_strips(&greens(top, 0), greens.rows(), rows.data(), weights.data(), count,
                       &by_nodes(top, node));
    }
    const Basis& basis = maps_.bases()[map];
    maps_.project(map, lattice_, by_nodes, jacobian.middleCols(basis.first, basis.knots.nodes()));
  }
  ComplexFloatBlas::multiply(greens, As::is, sensitivity.by_physics.cast<ComplexFloat>(), As::is,
                             jacobian.rightCols(physics::count));
}

void Greens::for_each_jacobian(
    const Places& sources, const Dense<ComplexFloat>& amplitudes,
    const std::vector<Eigen::RowVectorXcf>& sums,
    const std::function<void(int, const Eigen::Ref<const Dense<ComplexFloat>>&)>& use) const {
  const Lattice& lattice = lattice_.lattice();
  const Equations equation = equations();
  const Dense<ComplexFloat> all_waves = waves(sources, amplitudes);
  const Dense<ComplexFloat> by_wavenumber = ComplexFloatBlas::product(
      of_edge_, As::is,
      ComplexFloatBlas::product(incident(sources, Incident::by_wavenumber), As::is, amplitudes, As::is),
      As::is);
  Dense<ComplexFloat> by_nodes, jacobian, weights = Dense<ComplexFloat>::Zero(strip_length, greens_.rows());
  Frame u = Frame::Zero(lattice.nodes());
  for (int wave = 0; wave < all_waves.cols(); ++wave) {
    for (int row = 0; row < lattice.rows(); ++row) u(lattice.node_of(row)) = -all_waves(row, wave);
    if (sums[wave].size() == 0) {
      differentiate(greens_, equation.sensitivity(u), by_nodes, jacobian);
      add_surroundings(by_wavenumber.col(wave), jacobian);
      use(wave, jacobian.topRows(sensors_));
      continue;
    }
    weights.row(0).head(sensors_) = sums[wave];
    differentiate(ComplexFloatBlas::product(weights, As::is, greens_, As::is), equation.sensitivity(u),
                  by_nodes, jacobian);
    add_surroundings(sums[wave].lazyProduct(by_wavenumber.col(wave)), jacobian);
    use(wave, jacobian.topRows(1));
  }
}

}  // namespace sdpinn::spectral
