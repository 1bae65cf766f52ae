// The direct fit's unknowns, and the wavenumbers that follow from them at one frequency.
#pragma once

#include "recover/wavenumber_analysis/first_map.hpp"

namespace sdpinn::direct {

// The unknowns, or a change of them, as one array: the map (nearly log c2), the loss (damping over omega),
// and then a few scalars ("numbers").
using Unknowns = Eigen::ArrayXf;
enum Number {
  divergence,  // 0 is the Laplacian, and 1 divergence form
  slope,
  bend,
  tilt,        // these three correct the analysis's law; see LearntCurve::corrected
  loss_slope,  // corrects the power of the frequency in the damping; only for shear waves
  stretch,
  shear,  // these two give the ellipse of speeds, on a plane
  number_count
};

inline Eigen::Index nodes_in(const Unknowns& x) { return (x.size() - number_count) / 2; }
auto map_in(auto& x) { return x.head(nodes_in(x)); }
auto loss_in(auto& x) { return x.segment(nodes_in(x), nodes_in(x)); }
auto numbers_in(auto& x) { return x.tail(number_count); }
auto ellipse_in(auto& x) { return x.tail(2); }

// A current's velocity along x and y at each node, in cells per unit of time.
using Current = std::array<Values, 2>;

// The wavenumber analysis's law at one frequency, with the corrections that are among the unknowns.
class FrameLaw {
 public:
  FrameLaw(const Box& box, const analysis::FirstMap& first, double omega);

  float lever() const { return static_cast<float>(level_ - law_.centre()); }
  // In the usual medium: k^2, d log k^2 / d log omega, and d log c2 / d map.
  float usual_square() const { return static_cast<float>(std::exp(law_.curve(level_))); }
  float power() const { return static_cast<float>(law_.power(level_)); }
  float sensitivity() const { return sensitivity_; }
  // The factor on the loss in k^2 (1 + this * loss).
  std::complex<float> loss_phase(float correction = 0) const;

  // Under a current, the water sees a frequency whose logarithm is higher by so much at each node.
  void shift_levels(Values shifts) { shifts_ = std::move(shifts); }

  // Sets the unknowns at which the functions below are evaluated.
  void move_to(const Unknowns& x);
  const Values& map() const { return map_; }
  const Values& squared_wavenumbers() const { return squared_wavenumbers_; }
  // The derivative of k^2 by the frequency that the medium sees.
  Values slopes_by_frequency() const;
  // d log c2 / d map, with the stencils' discretisation error and without it.
  const Values& slopes() const { return slopes_; }
  const Values& sensitivities() const { return sensitivities_; }
  // The derivatives of the corrected map at this frequency: by the map, and by a correction to the law.
  float stretch_of_map() const { return stretch_of_map_; }
  Values as_map(Number correction) const;

 private:
  Values squared_wavenumbers_at(const Values& map, float shift = 0) const;

  Box box_;
  analysis::BoxLaw law_;
  double level_, loss_power_;
  float sensitivity_, stretch_of_map_ = 1;
  Values map_, squared_wavenumbers_, slopes_, sensitivities_;
  Values shifts_;  // empty: none
};

}  // namespace sdpinn::direct
