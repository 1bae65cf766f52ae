#include <fmt/format.h>

#include <cmath>
#include <numeric>

#include "baselines/fd_ols.hpp"
#include "baselines/interpolate.hpp"
#include "baselines/options.hpp"
#include "common/files/input_log.hpp"
#include "common/mask.hpp"

namespace sdpinn {
namespace {

// The frame with the gaps filled in each of its lines that has at least `least` values.
Map fill_lines(Map frame, int length, std::size_t along, std::size_t across, std::size_t least,
               Spline spline) {
  Map line(length);
  for (std::size_t k = 0; k < frame.size() / length; ++k) {
    for (int i = 0; i < length; ++i) line[i] = frame[k * across + i * along];
    if (count_known(line) < least) continue;
    fill_gaps(line, spline);
    for (int i = 0; i < length; ++i) frame[k * across + i * along] = line[i];
  }
  return frame;
}

// Where only a row or only a column has enough values, it alone counts. Where neither has, a later pass uses
// what the earlier ones filled in, and a single value in a line is the last resort.
void fill_frame(Map& frame, const Grid& grid, Spline spline) {
  for (const std::size_t least : {2, 2, 1, 1}) {
    if (count_known(frame) == frame.size()) return;
    const Map a = fill_lines(frame, grid.nx, grid.ny, 1, least, spline);
    const Map b = fill_lines(frame, grid.ny, 1, grid.ny, least, spline);
    for (std::size_t i = 0; i < frame.size(); ++i) {
      frame[i] = !std::isfinite(a[i]) ? b[i] : !std::isfinite(b[i]) ? a[i] : std::midpoint(a[i], b[i]);
    }
  }
}

Field fill_field(const Observation& observation, Spline spline) {
  const Grid& grid = observation.grid;
  Field u = observation.u;
#pragma omp parallel for schedule(static) if (grid.samples() > 1000000)
  for (int t = 0; t < grid.nt; ++t) {
    Map frame(grid.locations());
    for (std::size_t i = 0; i < frame.size(); ++i) frame[i] = u[i * grid.nt + t];
    fill_frame(frame, grid, spline);
    for (std::size_t i = 0; i < frame.size(); ++i) u[i * grid.nt + t] = frame[i];
  }
  return u;
}

Recovery spline_maps(const Observation& observation, const SplineOptions& options) {
  SplineOptions described = options;
  check_options(describe(described));
  const Equation equation = load_equation(options.equation);
  check_fd_ols(observation, equation);

  Recovery recovery;
  recovery.method = "spline";
  recovery.grid = observation.grid;
  recovery.options = option_values(describe(described));
  recovery.u = fill_field(observation, options.spline == "akima" ? Spline::akima : Spline::not_a_knot);
  recovery.maps = fd_ols(observation.grid, recovery.u, equation);
  const std::size_t fitted = count_known(recovery.maps.begin()->second);
  if (fitted == 0) {
    throw InputError(
        fmt::format("at no location does the interpolated field tell the terms of '{}' apart; more "
                    "measurements are needed",
                    equation.name));
  }
  recovery.findings["fitted_locations"] = std::to_string(fitted);
  return recovery;
}

}  // namespace

OptionTable describe(SplineOptions& options) {
  return {
      {"equation", &options.equation, "wave, lossless-wave, heat, lossy-heat, or a TOML file"},
      {"spline", &options.spline, "The not-a-knot cubic spline, or Akima's",
       Rule::one_of({"cubic", "akima"})},
  };
}

Recovery baseline_spline(const Observation& observation, const SplineOptions& options) {
  return with_inputs(observation.inputs, [&] {
    return within_mask(observation, [&](const Observation& inside) { return spline_maps(inside, options); });
  });
}

}  // namespace sdpinn
