// What moves a whole scan together: bulk motion, a hum, a lamp's flicker. It is a polynomial of low degree.
#pragma once

#include <vector>

#include "recover/numerics/box.hpp"

namespace sdpinn::analysis {

class CommonMotion {
 public:
  // The degree rises with the number of waves in the box, from which it must differ.
  CommonMotion(const Box& box, const Values& window, float wavenumber);

  // The polynomial that is nearest under the window.
  Amplitudes in(const Amplitudes& values) const;

 private:
  void add(Values polynomial);

  Values weights_;
  std::vector<Values> basis_;  // orthonormal under the weights
};

}  // namespace sdpinn::analysis
