// What a run was given and has not used: recordings, options, and given values.
#pragma once

#include "recover/verdict/reports.hpp"
#include "sdpinn/equation.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

// Adds warnings and findings to a result that has its verdict. Maps that rest on less than was given explain
// the data in part at best; drops_input() says beforehand whether they do.
void add_unused_input(const Reports& reports, MapSource source, const Observation& observation,
                      const RecoverOptions& options, const Equation& equation, Recovery& result);
bool drops_input(MapSource source, const Observation& observation, const RecoverOptions& options);

}  // namespace sdpinn
