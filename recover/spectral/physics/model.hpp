// An equation in the slices' units, as a sum of parts. It may also gain a few numbers that hold everywhere,
// such as those of dispersion and anisotropy, which are called its physics.
#pragma once

#include <memory>

#include "common/laws/law.hpp"
#include "recover/slices/slice.hpp"
#include "recover/spectral/physics/stencils.hpp"
#include "sdpinn/equation.hpp"

namespace sdpinn::spectral {

constexpr int none = -1;

// One term of the equation: scale * (its map, if it has one) * (the main map)^exponent * a derivative of u.
struct Part {
  Spatial spatial = Spatial::none;
  int time_order = 0;
  double scale = 1;
  int map = none, exponent = 0;
};

struct MapModel {
  Term term;
  double unit = 1;  // the coefficient is this times the map, or for the main one times exp(map)
  int knot_spacing = 1;
};

// Indices into the vector of physics. With l the logarithm of the frequency, a wave's squared slowness is the
// maps' times exp(slope * l + bend * l^2 + ripples), and its damping has the factor exp(loss_power * l).
namespace physics {
constexpr int slope = 0, bend = 1, loss_power = 2;
constexpr int divergence = 3;          // 0: c2 laplacian(u); 1: div(c2 grad u)
constexpr int stretch = 4, shear = 5;  // anisotropy: the weights of u_xx - u_yy and of 2 u_xy
// The ripples are Gaussians in l, evenly spaced over the band.
constexpr int first_ripple = 6, ripples = 6, count = first_ripple + ripples;
}  // namespace physics

struct Model {
  std::vector<Part> parts;
  std::vector<MapModel> maps;
  // The map that sets the wavelength, such as c2 or kappa. It keeps one sign, and has a value at every node.
  int main = none;
  int laplacian = none;  // the part that may be anisotropic and in divergence form
  int loss = none;       // the map of a wave's damping
  bool is_wave = false;  // it may be dispersive
  bool is_line = false;
  bool states_divergence = false;
  int spatial_order = 0, time_order = 0;       // the highest
  double wavenumber = 1;                       // at the reference frequency
  double first_slope = 0;                      // the starting value of physics::slope
  double lowest_level = 0, highest_level = 0;  // of the slices' log frequencies
  int frequencies = 0;                         // how many different frequencies the slices have
  // A medium's own dispersion law, in place of slope, bend and ripples. The main map is its parameter.
  std::shared_ptr<const laws::MapLaw> law;
  double reference_level = 0;  // the logarithm of the reference frequency, in the law's units

  // Whether it is the heat equation, perhaps with a loss, but with no drift.
  bool only_diffuses() const;
  // How the logarithm of the squared slowness at this frequency depends on the physics.
  Reals dispersion_weights(double frequency) const;
  // The main coefficient's logarithm at this frequency, by the law. Without a law it is the map itself.
  double main_at(double frequency, double map) const;
  Reals main_at(double frequency, const Reals& map) const;
  // Its derivative by the map.
  double main_slope(double frequency, double map) const;
  // Turns the main coefficient's sign.
  void flip_main();
};

Model make_model(const Equation& equation, const FrequencySlices& slices);

// The same equation on a lattice with `nodes_per_step` nodes for each of the model's, and a knot at each.
Model on_finer_lattice(Model model, double nodes_per_step);

}  // namespace sdpinn::spectral
