// RecoverOptions as flags and config keys.
#pragma once

#include "common/program/options.hpp"
#include "sdpinn/equation.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn {

OptionTable describe(RecoverOptions& options);

// Checks every range, and lists such as "alpha=2,c2=3" against the equation's terms. Throws InputError.
void check_recover_options(const RecoverOptions& options, const Equation& equation);

// Whether the method is a network or the waveform fit, which take one gridded record of an isotropic medium.
bool is_in_time_domain(const RecoverOptions& options);

}  // namespace sdpinn
