// RecoverOptions as flags and config keys.
#pragma once

#include <optional>
#include <string>

#include "common/program/options.hpp"
#include "sdpinn/equation.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

OptionTable describe(RecoverOptions& options);

// Every range, and the lists such as "alpha=2,c2=3" against the equation's terms. Throws InputError.
void check_recover_options(const RecoverOptions& options, const Equation& equation);

// What checked options ask for one coefficient. 0, or nothing, leaves it to the method.
int rank_for(const RecoverOptions& options, const Term& term);
std::optional<std::string> prior_for(const RecoverOptions& options, const Term& term);
std::optional<double> prior_scale_for(const RecoverOptions& options, const Term& term);

}  // namespace sdpinn
