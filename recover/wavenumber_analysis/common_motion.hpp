// A signal common to the whole scan, such as bulk motion, a hum or a lamp's flicker. It is modelled as a
// polynomial in space, of degree 2 at most.
#pragma once

#include <vector>

#include "recover/numerics/box.hpp"

namespace sdpinn::analysis {

class CommonMotion {
 public:
  // The degree rises with the number of wavelengths in the box, so that the polynomial cannot mimic the wave.
  CommonMotion(const Box& box, const Values& window, float wavenumber);

  // The least-squares fit of the polynomial to these values, under the window.
  Amplitudes in(const Amplitudes& values) const;

 private:
  void add(Values polynomial);

  Values weights_;
  std::vector<Values> basis_;  // orthonormal under the weights
};

}  // namespace sdpinn::analysis
