#include "recover/spectral/physics/operator.hpp"

namespace sdpinn::spectral {
namespace {

// The factor that dispersion, and damping's dependence on the frequency, put on a part.
double frequency_factor(const Model& model, const Part& part, const Reals& physics, double frequency) {
  if (!model.is_wave || part.time_order == 0) return 1;
  const double loss = part.map == none ? 0 : physics(physics::loss_power) * std::log(frequency);
  return std::exp(model.dispersion_weights(frequency).dot(physics) + loss);
}

}  // namespace

Complex squared_wavenumber(const Model& model, const Medium& medium, const FrequencySlice& slice) {
  Complex pointwise = 0;
  double second = 0;
  for (const Part& part : model.parts) {
    const double weight = part.scale *
                          std::exp(part.exponent * model.main_at(slice.frequency, medium.main.mean())) *
                          (part.map == none ? 1 : medium.maps[part.map].mean()) *
                          frequency_factor(model, part, medium.physics, slice.frequency);
    if (part.spatial == Spatial::none) pointwise += weight * slice.rate[part.time_order];
    if (part.spatial == Spatial::laplacian || part.spatial == Spatial::xx) second += weight;
  }
  return second == 0 ? 0 : pointwise / second;
}

StencilTuning tune_stencils(const Model& model, const Medium& medium, const FrequencySlice& slice) {
  return {model.spatial_order, std::max(squared_wavenumber(model, medium, slice).real(), 0.0),
          medium.physics(physics::shear)};
}

Equations::Equations(const Model& model, const Lattice& lattice, const Medium& medium,
                     const FrequencySlice& slice, const Setting& setting)
    : model_(model),
      lattice_(lattice),
      medium_(medium),
      slice_(slice),
      setting_(setting),
      main_(model.main_at(slice.frequency, medium.main)),
      offsets_(lattice.tap_offsets()),
      flux_(lattice.taps(), lattice.rows()),
      // This weight keeps the area of the ellipse of speeds unchanged.
      mean_stretch_(std::hypot(1.0, medium.physics(physics::stretch), medium.physics(physics::shear))) {
  // Between two nodes the coefficient is their geometric mean. Each row is divided by its centre's value.
  const Reals root =
      (main_ * (model.laplacian == none ? 0 : medium.physics(physics::divergence) / 2)).array().exp();
  for (int row = 0; row < lattice.rows(); ++row) {
    const int centre = lattice.node_of(row);
    for (int tap = 0; tap < lattice.taps(); ++tap)
      flux_(tap, row) = root(centre + offsets_[tap]) * (1 / root(centre));
  }
}

Equations::Weights Equations::weights_of(const Part& part) const {
  const double scale = part.scale * frequency_factor(model_, part, medium_.physics, slice_.frequency);
  const Reals bare = scale * (part.exponent * main_).array().exp();
  return {bare, part.map == none ? bare : bare.cwiseProduct(medium_.maps[part.map])};
}

Stencil Equations::laplacian_stencil(double mean, double stretch, double shear) const {
  const double scale = model_.parts[model_.laplacian].scale;
  const auto stencil = [&](Spatial spatial) { return make_stencil(lattice_, spatial, setting_.tuning); };
  return mixed(scale, mixed(mean + stretch, stencil(Spatial::xx), mean - stretch, stencil(Spatial::yy)),
               2 * scale * shear, stencil(Spatial::xy));
}

Operator Equations::assemble() const {
  Operator result{Taps::Zero(lattice_.rows(), lattice_.taps()), Frame::Zero(lattice_.rows())};
  for (int p = 0; p < std::ssize(model_.parts); ++p) {
    if (p == model_.laplacian) continue;
    const Part& part = model_.parts[p];
    const Stencil stencil = make_stencil(lattice_, part.spatial, setting_.tuning);
    const Reals weights = weights_of(part).full;
    const Frame& leakage = setting_.leakage[part.time_order];
    for (int row = 0; row < lattice_.rows(); ++row) {
      const int centre = lattice_.node_of(row);
      for (int tap = 0; tap < lattice_.taps(); ++tap) {
        const int node = centre + offsets_[tap];
        const double entry = stencil[tap] * (part.spatial == Spatial::none ? flux_(tap, row) * weights(node)
                                                                           : weights(centre));
        result.taps(row, tap) += entry * slice_.rate[part.time_order];
        if (leakage.size() > 0) result.offset(row) += entry * leakage(node);
      }
    }
  }
  if (model_.laplacian == none) return result;
  const Stencil stencil =
      laplacian_stencil(mean_stretch_, medium_.physics(physics::stretch), medium_.physics(physics::shear));
  for (int row = 0; row < lattice_.rows(); ++row) {
    for (int tap = 0; tap < lattice_.taps(); ++tap) {
      result.taps(row, tap) += stencil[tap] * flux_(tap, row);
      result.taps(row, lattice_.centre_tap()) -= stencil[tap] * flux_(tap, row);
    }
  }
  return result;
}

inline void Equations::add_flux_sensitivity(int row, int centre, int tap, Complex entry,
                                            Sensitivity& sensitivity) const {
  if (model_.laplacian == none) return;
  const Complex by_main = entry * (medium_.physics(physics::divergence) / 2);
  sensitivity.by_map[model_.main](row, tap) += by_main;
  sensitivity.by_map[model_.main](row, lattice_.centre_tap()) -= by_main;
  sensitivity.by_physics(row, physics::divergence) +=
      entry * ((main_(centre + offsets_[tap]) - main_(centre)) / 2);
}

void Equations::add_laplacian_sensitivity(const Frame& u, Sensitivity& sensitivity) const {
  const double stretch = medium_.physics(physics::stretch), shear = medium_.physics(physics::shear);
  const Stencil stencil = laplacian_stencil(mean_stretch_, stretch, shear),
                by_stretch = laplacian_stencil(stretch / mean_stretch_, 1, 0),
                by_shear = laplacian_stencil(shear / mean_stretch_, 0, 1);
  for (int row = 0; row < lattice_.rows(); ++row) {
    const int centre = lattice_.node_of(row);
    for (int tap = 0; tap < lattice_.taps(); ++tap) {
      const Complex step = flux_(tap, row) * (u(centre + offsets_[tap]) - u(centre));
      add_flux_sensitivity(row, centre, tap, stencil[tap] * step, sensitivity);
      sensitivity.by_physics(row, physics::stretch) += by_stretch[tap] * step;
      sensitivity.by_physics(row, physics::shear) += by_shear[tap] * step;
    }
  }
}

void Equations::pass_through_law(Taps& by_main) const {
  const Reals slopes =
      medium_.main.unaryExpr([&](double map) { return model_.main_slope(slice_.frequency, map); });
  for (int row = 0; row < lattice_.rows(); ++row) {
    for (int tap = 0; tap < lattice_.taps(); ++tap)
      by_main(row, tap) *= slopes(lattice_.node_of(row) + offsets_[tap]);
  }
}

Sensitivity Equations::sensitivity(const Frame& u) const {
  Sensitivity result{std::vector<Taps>(model_.maps.size(), Taps::Zero(lattice_.rows(), lattice_.taps())),
                     Dense<Complex>::Zero(lattice_.rows(), physics::count)};
  for (int p = 0; p < std::ssize(model_.parts); ++p) {
    if (p == model_.laplacian) continue;
    const Part& part = model_.parts[p];
    const bool is_pointwise = part.spatial == Spatial::none;
    const Stencil stencil = make_stencil(lattice_, part.spatial, setting_.tuning);
    const Weights weights = weights_of(part);
    Frame field = slice_.rate[part.time_order] * u, whole = Frame::Zero(lattice_.rows());
    if (setting_.leakage[part.time_order].size() > 0) field += setting_.leakage[part.time_order];
    for (int row = 0; row < lattice_.rows(); ++row) {
      const int centre = lattice_.node_of(row);
      for (int tap = 0; tap < lattice_.taps(); ++tap) {
        const int node = centre + offsets_[tap];
        const int weight_node = is_pointwise ? node : centre,
                  weight_tap = is_pointwise ? tap : lattice_.centre_tap();
        const Complex unweighted = stencil[tap] * (is_pointwise ? flux_(tap, row) : 1) * field(node);
        const Complex entry = unweighted * weights.full(weight_node);
        whole(row) += entry;
        if (part.map != none)
          result.by_map[part.map](row, weight_tap) += unweighted * weights.bare(weight_node);
        if (part.exponent != 0) result.by_map[model_.main](row, weight_tap) += entry * (1.0 * part.exponent);
        if (is_pointwise) add_flux_sensitivity(row, centre, tap, entry, result);
      }
    }
    if (!model_.is_wave) continue;
    Reals by_physics = model_.dispersion_weights(slice_.frequency);
    if (part.map != none) by_physics(physics::loss_power) = std::log(slice_.frequency);
    for (int k = 0; k < physics::count; ++k) result.by_physics.col(k) += by_physics(k) * whole;
  }
  if (model_.laplacian != none) add_laplacian_sensitivity(u, result);
  if (model_.law) pass_through_law(result.by_map[model_.main]);
  return result;
}

}  // namespace sdpinn::spectral
