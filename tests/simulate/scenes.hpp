// Small scenes and comparisons for the simulator's tests.
#pragma once

#include <algorithm>
#include <cmath>

#include "sdpinn/simulate.hpp"

namespace sdpinn::test {

inline Source source(SourceKind kind, double x, double y, double frequency, double width = 0) {
  Source result;
  result.kind = kind;
  result.x = x;
  result.y = y;
  result.frequency = frequency;
  result.width = width;
  return result;
}

inline Source pulse(double x, double y, double width) { return source(SourceKind::pulse, x, y, 0, width); }

inline Scene uniform_scene(const Grid& grid, double alpha, double c2, const Source& only_source) {
  Scene scene;
  scene.grid = grid;
  scene.media["alpha"] = {medium::Constant{alpha}};
  scene.media["c2"] = {medium::Constant{c2}};
  scene.sources = {only_source};
  return scene;
}

// `exact` takes x, y and t.
template <class Function>
Field tabulate(const Grid& grid, Function exact) {
  Field u;
  for (int x = 0; x < grid.nx; ++x) {
    for (int y = 0; y < grid.ny; ++y) {
      for (int t = 0; t < grid.nt; ++t) u.push_back(exact(x * grid.dx, y * grid.dy, t * grid.dt));
    }
  }
  return u;
}

// The largest difference, as a share of the reference's peak.
inline double relative_error(const Field& u, const Field& reference) {
  double error = 0, peak = 0;
  for (std::size_t i = 0; i < reference.size(); ++i) {
    error = std::max(error, std::abs(u.at(i) - reference[i]));
    peak = std::max(peak, std::abs(reference[i]));
  }
  return error / peak;
}

inline Field field_of(const Scene& scene) { return simulate(scene).observation.u; }

}  // namespace sdpinn::test
