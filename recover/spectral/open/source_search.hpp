// One rule for sources outside the region, on its rim and inside it: a place is a source if it raises the
// marginal likelihood by more than the search could by chance.
#pragma once

#include "recover/spectral/open/readings.hpp"

namespace sdpinn::spectral {

// A strong source's least share of the power. A weaker one is a faint echo, or inside the region a scatterer
// that the equation cannot describe, such as a defect in a plate. Below half of this it is not listed.
constexpr double strong_source = 0.05;

enum class Strength { strong, any };

// Gives each recording its best further source, if that raises the likelihood by enough. With Strength::any,
// a recording may get one inside the region and one outside. False if none is added.
bool add_sources(const OpenProblem& problem, const Responses& responses,
                 const std::vector<Readings>& readings, Strength strength, OpenState& state);

inline bool is_listed(const PointSource& source) {
  return source.is_known || source.variance > strong_source / 2;
}

// Removes each recording's least useful source, if that no longer raises the likelihood by enough.
bool drop_sources(const OpenProblem& problem, const std::vector<Readings>& readings, OpenState& state);

}  // namespace sdpinn::spectral
