// What is kept of a fit with an open boundary, in the form that the tiles' fits have.
#pragma once

#include "recover/slices/sensor_slices.hpp"
#include "recover/spectral/open/open_fit.hpp"
#include "recover/spectral/summary.hpp"

namespace sdpinn::spectral {

// On the nodes of the problem's lattice.
Summary summarise(const OpenProblem& problem, const SensorArray& array, const OpenSolution& solution);

// The share of the readings' degrees of freedom that the sources, the maps and the flaws take up.
double absorbed_share(const OpenProblem& problem, const OpenSolution& solution);

}  // namespace sdpinn::spectral
