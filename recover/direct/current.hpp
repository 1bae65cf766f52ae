// The current U under water waves, from their Doppler shift: (omega - k . U)^2 = g k tanh(k h). A current
// along the waves and a deeper bed both make them faster, and only a wide band of frequencies tells the two
// apart. So each step fits the current and the depth's local mean together, by a regression round each node.
#pragma once

#include "recover/direct/unknowns.hpp"

namespace sdpinn::direct {

// The misfit's local normal equations for a smooth change of (current along x, current along y, map). Each
// node's row is a 3 x 4 matrix, stored by columns: the Hessian, and then the gradient.
using CurrentEvidence = Eigen::ArrayXXf;

// Caps the precision of one frame's evidence. Even a clean frame's local speed is a little off, so no frame
// may outweigh the others.
void limit_certainty(const Box& box, float reach, CurrentEvidence& evidence);

struct CurrentEstimate {
  Current velocity, sigma;
  Values map_change;  // the change of the map that goes with the step to this current
  Values map_sigma;   // what the current's uncertainty adds to the map's sigma
};

// `present` is the current at which the evidence was taken. `reach` is 1 / k, and `speed` the phase speed.
CurrentEstimate next_current(const Box& box, const CurrentEvidence& evidence, const Current& present,
                             float reach, float speed);

}  // namespace sdpinn::direct
