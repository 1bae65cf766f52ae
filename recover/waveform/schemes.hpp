// The finite-difference schemes, each a stencil and a time step, that the waveform fit may use.
#pragma once

#include "recover/scaled/problem.hpp"
#include "recover/waveform/wave_solver.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// The first scheme is accurate for a continuous field. A second, if there is one, is the 5-point scheme with
// the data's own time step, which is exact for data that were simulated with it.
struct SchemeChoice {
  std::vector<Scheme> schemes;
  float max_c2 = 0;  // all of the schemes are stable below this c2
};

SchemeChoice candidate_schemes(const Problem& problem, const Matrix& c2, const RefinementOptions& options);

// The relative error in c2 that the scheme's numerical dispersion causes. It is 0 for the 5-point scheme,
// which is assumed to have made the data.
double error_of(const Problem& problem, const Scheme& scheme);

}  // namespace sdpinn
