// An equation in the slices' units, as a sum of parts, and the few numbers of physics that it may gain.
#pragma once

#include <memory>

#include "common/laws/law.hpp"
#include "recover/slices/slice.hpp"
#include "recover/spectral/physics/stencils.hpp"
#include "sdpinn/equation.hpp"

namespace sdpinn::spectral {

constexpr int none = -1;

// scale * (its map, if it has one) * (the main map)^exponent * a derivative of u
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

// Places in the vector of physics. With l the logarithm of the frequency, a wave's squared slowness is
// exp(slope * l + bend * l^2 + ripples) times the maps', and its damping exp(loss_power * l) times.
namespace physics {
constexpr int slope = 0, bend = 1, loss_power = 2;
constexpr int divergence = 3;  // 0: c2 laplacian(u); 1: div(c2 grad u)
constexpr int stretch = 4, shear = 5;
constexpr int first_ripple = 6, ripples = 6, count = first_ripple + ripples;
}  // namespace physics

struct Model {
  std::vector<Part> parts;
  std::vector<MapModel> maps;
  // The map that sets the wavelength, such as c2 or kappa. It keeps one sign, and has a value at every node.
  int main = none;
  int laplacian = none;  // the part that may be anisotropic and in divergence form
  int loss = none;       // a wave's damping
  bool is_wave = false;  // it may be dispersive
  bool is_line = false;
  bool states_divergence = false;
  int spatial_order = 0, time_order = 0;  // the highest
  double wavenumber = 1;                  // at the reference frequency
  double first_slope = 0;
  double lowest_level = 0, highest_level = 0;  // of the slices' log frequencies
  int frequencies = 0;                         // how many different ones they have
  // A medium's own law, in place of the dispersion among the physics. The main map is then that law's.
  std::shared_ptr<const laws::MapLaw> law;
  double reference_level = 0;  // of the reference frequency, in the law's units

  // Whether it is the heat equation, perhaps with a loss, but with no drift.
  bool only_diffuses() const;
  // How the logarithm of the squared slowness at this frequency depends on the physics.
  Reals dispersion_weights(double frequency) const;
  // The main coefficient's logarithm at this frequency, by the law. Without one it is the map itself.
  double main_at(double frequency, double map) const;
  Reals main_at(double frequency, const Reals& map) const;
  // Its derivative by the map.
  double main_slope(double frequency, double map) const;
  // Turns the main coefficient's sign.
  void flip_main();
};

Model make_model(const Equation& equation, const FrequencySlices& slices);

// The same equation on a lattice that has so many nodes for each of the model's, with the maps at every one.
Model on_finer_lattice(Model model, double nodes_per_step);

}  // namespace sdpinn::spectral
