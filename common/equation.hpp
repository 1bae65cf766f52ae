// Equations in words, for messages and reports.
#pragma once

#include <string>

#include "sdpinn/equation.hpp"

namespace sdpinn {

// As in an equation's TOML file: "u", "u_x", "u_tt", "laplacian", ...
std::string to_text(Derivative derivative);
// "any", "non-negative" or "non-positive".
std::string to_text(Sign sign);
// Such as "u_tt = -alpha u_t + c2 laplacian(u)".
std::string to_text(const Equation& equation);

}  // namespace sdpinn
