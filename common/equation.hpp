// Queries on an Equation: its text, its terms, and whether it suits a grid.
#pragma once

#include <optional>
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

// The indices in Equation::terms of the terms of u_tt = [-alpha u_t +] c2 laplacian(u), whatever their names.
struct WaveTerms {
  int c2 = 0;
  std::optional<int> alpha;
  bool has_divergence_form = false;  // div(c2 grad u) stands for the last term
};

// Empty for any other equation.
std::optional<WaveTerms> wave_terms(const Equation& equation);

// Whether the derivative occurs on either side.
bool has_derivative(const Equation& equation, Derivative derivative);
bool has_term(const Equation& equation, const std::string& name);
// Whether given values of this name, if the equation has no such term, are to be read as a speed.
bool is_speed(const std::string& name);

// Throws InputError if the equation has a derivative along y, and the grid is a line.
void check_axes_of(const Equation& equation, const Grid& grid);

}  // namespace sdpinn
