// A linear equation as data: left = sum over terms of factor * coefficient(x, y) * derivative.
#pragma once

#include <string>
#include <vector>

namespace sdpinn {

// With `divergence` the coefficient stands inside: the term is factor * div(coefficient grad u).
enum class Derivative { u, x, y, t, xx, yy, tt, xy, xt, yt, laplacian, divergence };
enum class Sign { any, non_negative, non_positive };

struct Term {
  std::string name;
  Derivative derivative = Derivative::u;
  int factor = 1;  // +1 or -1
  Sign sign = Sign::any;
  int rank = 0;  // of the coefficient's map; 0 leaves it to the method

  bool operator==(const Term&) const = default;
};

struct Equation {
  std::string name;
  Derivative left = Derivative::tt;
  std::vector<Term> terms;

  bool operator==(const Equation&) const = default;
};

// "wave" (alpha, c2), "lossless-wave" (c2), "heat" (kappa), "lossy-heat" (kappa, loss), or the path of a TOML
// file. Throws InputError.
Equation load_equation(const std::string& name_or_path);

}  // namespace sdpinn
