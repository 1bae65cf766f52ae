#include "recover/waveform/finishing.hpp"

#include <algorithm>
#include <numbers>

#include "recover/waveform/edges.hpp"
#include "recover/waveform/schemes.hpp"
#include "recover/waveform/tuning.hpp"

namespace sdpinn {
namespace {

// A node within a twentieth of a wavelength of the rim can mimic a reflecting wall, and so take any value. On
// a very fine grid such nodes take the values further in, which cuts a string's error from 18% to 4%.
void level_edges(const Problem& problem, const Matrix& given, Matrix& map, Matrix& sigma) {
  const auto depth = [&](int nodes, double spacing) {
    const int zone =
        static_cast<int>(std::min(2 * std::numbers::pi / (20 * problem.wavenumber * spacing), nodes / 12.0));
    return zone > 1 ? zone : 0;
  };
  const Grid& grid = problem.grid;
  const int depth_x = depth(grid.nx, grid.dx), depth_y = depth(grid.ny, grid.dy);
  const Matrix fitted = map;
  for (int x = 0; x < grid.nx; ++x) {
    for (int y = 0; y < grid.ny; ++y) {
      if (std::isfinite(given(x, y))) continue;
      map(x, y) = fitted(std::clamp(x, depth_x, grid.nx - 1 - depth_x),
                         std::clamp(y, depth_y, grid.ny - 1 - depth_y));
      sigma(x, y) = std::hypot(sigma(x, y), map(x, y) - fitted(x, y));
    }
  }
}

void add_scheme_error(const Problem& problem, const Fit& fit, std::size_t k, Matrix& sigma) {
  constexpr double of_damping = 0.6;  // the damping's relative error, as a share of that of c2
  const auto error =
      static_cast<float>(error_of(problem, fit.scheme) * (problem.coefficients[k].leading ? 1 : of_damping));
  const float least = problem.coefficients[k].leading ? 0 : 1;
  sigma = (sigma.cwiseAbs2() + (error * fit.maps[k].cwiseMax(least)).cwiseAbs2()).cwiseSqrt();
}

}  // namespace

void finish_maps(const Problem& problem, const WaveTerms& terms, const RecoverOptions& options, Fit& fit,
                 Matrices& sigmas) {
  const Matrix c2 = fit.maps[terms.c2];
  for (std::size_t k = 0; k < sigmas.size(); ++k) {
    const Coefficient& coefficient = problem.coefficients[k];
    if (may_have_edges(options, coefficient, fit, k))
      Edges(fit.maps[k], c2).sharpen(coefficient.given, fit.priors[k].edge_width, fit.maps[k], sigmas[k]);
    add_scheme_error(problem, fit, k, sigmas[k]);
    level_edges(problem, coefficient.given, fit.maps[k], sigmas[k]);
  }
  clip_to_signs(problem, fit.maps);
}

}  // namespace sdpinn
