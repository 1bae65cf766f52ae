// One rule for sources outside the region, on its rim and inside it: a place is a source if it raises the
// marginal likelihood by more than the search could by chance.
#pragma once

#include "recover/spectral/open/readings.hpp"

namespace sdpinn::spectral {

// As a share of the power. The ring stands for weaker ones, and inside the region they are scatterers.
constexpr double weakest_source = 0.05;

// Gives each recording its best further source, if one earns its place. False if none does.
bool add_sources(const OpenProblem& problem, const Responses& responses,
                 const std::vector<Readings>& readings, OpenState& state);

// Takes from each recording its least useful source, if that no longer earns its place.
bool drop_sources(const OpenProblem& problem, const std::vector<Readings>& readings, OpenState& state);

}  // namespace sdpinn::spectral
