// The current under water waves, from their Doppler shift: (omega - k . U)^2 = g k tanh(k h). A current along
// the waves and a deeper bed both make them faster, and only the band's width tells the two apart. So each
// step moves the current together with the depth's local mean, by a regression round each place in which that
// mean is free.
#pragma once

#include "recover/direct/unknowns.hpp"

namespace sdpinn::direct {

// What the misfit says at each node of a smooth change of (current along x, current along y, map). A row is a
// matrix of 3 x 4 by columns: the gradient's slopes, and then the gradient.
using CurrentEvidence = Eigen::ArrayXXf;

// Of one frame. However clean it is, its speed round a place is off a little, so it must not outweigh the
// others.
void limit_certainty(const Box& box, float reach, CurrentEvidence& evidence);

struct CurrentEstimate {
  Current velocity, sigma;
  Values map_change;  // that goes with the step to this current
  Values map_sigma;   // that the current's uncertainty adds
};

// `present` is the current at which the evidence was taken. `reach` is 1 / k, and `speed` the waves' own.
CurrentEstimate next_current(const Box& box, const CurrentEvidence& evidence, const Current& present,
                             float reach, float speed);

}  // namespace sdpinn::direct
