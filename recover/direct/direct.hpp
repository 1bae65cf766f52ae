// The method `direct`: the wavenumber analysis, and then the direct fit, which is equation-error inversion.
// It takes an observation, and gives maps in the observation's units.
#pragma once

#include <functional>

#include "recover/direct/direct_fit.hpp"
#include "recover/slices/wave_bands.hpp"
#include "sdpinn/equation.hpp"

namespace sdpinn::direct {

// Whether the equation is the wave equation, perhaps without its damping or in divergence form.
bool takes(const Equation& equation);

struct Options {
  BandOptions bands;
  bool is_anisotropic = false;
  std::function<void(int round, int rounds)> on_round;  // may throw
  std::optional<laws::StatedMedium> medium = {};
  StepSource steps = {};
  Communicator communicator = {};
};

// The sensors must be on a grid. The result has its maps, sigma, support and dispersion. Under a medium's
// law, its c2 is as common/medium/quantity_maps.hpp says.
std::pair<Recovery, DirectReport> recover(const Observation& observation, const Equation& equation,
                                          const Options& options);

}  // namespace sdpinn::direct
