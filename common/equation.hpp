// Equations in words, and whether one suits a grid.
#pragma once

#include <string>

#include "sdpinn/data.hpp"
#include "sdpinn/equation.hpp"

namespace sdpinn {

// As in an equation's TOML file: "u", "u_x", "u_tt", "laplacian", ...
std::string to_text(Derivative derivative);
// "any", "non-negative" or "non-positive".
std::string to_text(Sign sign);
// Such as "u_tt = -alpha u_t + c2 laplacian(u)".
std::string to_text(const Equation& equation);

bool has_term(const Equation& equation, const std::string& name);
// Whether given values of this name are a speed, where the equation has no such term.
bool is_speed(const std::string& name);

// Throws InputError if it has a derivative along y, and the grid is a line.
void check_axes_of(const Equation& equation, const Grid& grid);

}  // namespace sdpinn
