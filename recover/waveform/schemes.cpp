#include "recover/waveform/schemes.hpp"

#include <algorithm>
#include <array>

namespace sdpinn {

namespace {

double phase_per_node(const Problem& problem) {
  return std::max(problem.wavenumber, 1.0) * std::max(problem.grid.dx, problem.grid.dy);
}

// The share by which each order underrates the Laplacian of a wave.
double laplacian_error(const Problem& problem, int order) {
  constexpr std::array divisors{12, 90, 560, 3150};
  return std::pow(phase_per_node(problem), order) / divisors.at(order / 2 - 1);
}

}  // namespace

double error_of(const Problem& problem, const Scheme& scheme) {
  if (scheme.order == 2) return 0;
  return std::hypot(laplacian_error(problem, scheme.order),
                    std::pow(problem.grid.dt / scheme.substeps, 2) / 12);
}

SchemeChoice candidate_schemes(const Problem& problem, const Matrix& c2, const RefinementOptions& options) {
  const Grid& grid = problem.grid;
  constexpr double tolerated = 0.003;  // the Laplacian's relative error
  const int accurate = laplacian_error(problem, 4) < tolerated   ? 4
                       : laplacian_error(problem, 6) < tolerated ? 6
                                                                 : 8;
  const auto stable_c2 = [&](const Scheme& scheme) {
    const double radius = stencil_of(Domain(grid, scheme.order / 2), scheme.order).spectral_radius();
    return static_cast<float>(3.96 / (radius * std::pow(grid.dt / scheme.substeps, 2)));
  };
  const float largest = std::clamp(c2.maxCoeff(), 0.5F, 8.0F);
  Scheme scheme{options.stencil.value_or(accurate),
                options.substeps.value_or(options.stencil == 2 ? problem.frame_step : 1)};
  // Leapfrog underrates u_tt by (omega dt)^2 / 12, and omega is 1 here.
  const double longest_step = options.substeps || scheme.order == 2 ? grid.dt : 0.17;
  while (stable_c2(scheme) < 1.5F * largest || grid.dt / scheme.substeps > longest_step) ++scheme.substeps;
  SchemeChoice choice{{scheme}, stable_c2(scheme)};
  const Scheme five_point{2, options.substeps.value_or(problem.frame_step)};
  if (!options.stencil && stable_c2(five_point) > 1.2F * largest) {
    choice.schemes.push_back(five_point);
    choice.max_c2 = std::min(choice.max_c2, stable_c2(five_point));
  }
  return choice;
}

}  // namespace sdpinn
