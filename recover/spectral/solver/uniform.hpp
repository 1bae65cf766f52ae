// The best uniform medium. A scan takes its starting physics and modes from it, and also the main map's level
// if no wavenumber analysis has run.
#pragma once

#include "recover/spectral/physics/modes.hpp"
#include "recover/spectral/physics/selection.hpp"
#include "recover/spectral/solver/state.hpp"

namespace sdpinn::spectral {

struct Uniform {
  Reals levels, physics;
  double misfit = 0;  // under a wide model error; it ranks models of the same data
  std::vector<Mode> modes = {};
};

// All maps at the level that the wavenumbers suggest.
Uniform first_uniform(const Model& model, const PhysicsPrior& prior);

// Whether the main map's level and the dispersion are known already.
enum class Wavenumbers { fitted, held };

// Fits each map's level, and of the physics only the dispersion's slope.
Uniform fit_uniform(const TileProblem& problem, const PhysicsPrior& prior, Uniform start,
                    Wavenumbers wavenumbers = Wavenumbers::fitted);

// The other modes that stand out against a uniform medium. They are sought first, since a free map would
// absorb their beats with the fitted wave.
std::vector<Mode> first_modes(const TileProblem& problem, const Uniform& uniform, const ModeSearch& search);

}  // namespace sdpinn::spectral
