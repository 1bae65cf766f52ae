// What a run was given and has not used: recordings, options, and given values.
#pragma once

#include "recover/verdict/reports.hpp"
#include "sdpinn/equation.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// Adds warnings and findings.
void add_unused_input(const Reports& reports, MapSource source, const Observation& observation,
                      const RecoverOptions& options, const Equation& equation, Recovery& result);

// Whether the maps rest on fewer recordings than were given, or ignore the anisotropy that was asked for.
bool drops_input(MapSource source, const Observation& observation, const RecoverOptions& options);

}  // namespace sdpinn
