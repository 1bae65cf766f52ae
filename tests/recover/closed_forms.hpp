// Recordings with a known answer that owe nothing to any solver of ours.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <functional>
#include <numbers>

#include "common/numerics/random.hpp"
#include "sdpinn/data.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn::test {

inline Observation sampled(const Grid& grid, const std::function<double(double, double, double)>& u) {
  Observation observation{grid, Field(grid.samples()), {}, {}, {}};
  for (int x = 0; x < grid.nx; ++x) {
    for (int y = 0; y < grid.ny; ++y) {
      for (int t = 0; t < grid.nt; ++t)
        observation.u[grid.sample(x, y, t)] = u(x * grid.dx, y * grid.dy, t * grid.dt);
    }
  }
  return observation;
}

constexpr double true_alpha = 1.5, true_c2 = 2.25;
constexpr Grid small_grid{14, 12, 64, 0.12, 0.1, 0.02};

// Two damped plane waves in a uniform medium: k^2 = (omega^2 + i alpha omega) / c2.
inline Observation plane_waves(const Grid& grid = small_grid) {
  return sampled(grid, [&](double x, double y, double t) {
    double sum = 0;
    for (const auto& [omega, angle] : {std::array{9.0, 0.4}, std::array{12.0, 2.2}}) {
      const auto k = std::sqrt(std::complex(omega * omega, true_alpha * omega) / true_c2);
      const double along =
          grid.is_line() ? std::copysign(x, std::cos(angle)) : x * std::cos(angle) + y * std::sin(angle);
      sum += std::exp(std::complex(0.0, 1.0) * (k * along - omega * t)).real();
    }
    return sum;
  });
}

// A conformal map w(z) bends plane waves into an exact solution without damping, where c2 = true_c2 / |w'|^2.
struct Lens {
  Grid grid;
  static constexpr double bend = 0.03;

  std::complex<double> from_centre(double x, double y) const {
    return {x - (grid.nx - 1) * grid.dx / 2, y - (grid.ny - 1) * grid.dy / 2};
  }

  Observation waves() const {
    return sampled(grid, [&](double x, double y, double t) {
      const std::complex<double> z = from_centre(x, y), w = z + bend * z * z * z;
      double sum = 0;
      for (const auto& [omega, angle] : {std::array{8.0, 0.4}, std::array{13.0, 2.2}, std::array{17.0, 4.3}})
        sum += std::cos(omega * ((w * std::polar(1.0, -angle)).real() / std::sqrt(true_c2) - t));
      return sum;
    });
  }

  Map c2() const {
    Map map;
    for (int x = 0; x < grid.nx; ++x) {
      for (int y = 0; y < grid.ny; ++y)
        map.push_back(true_c2 /
                      std::norm(1.0 + 3 * bend * std::pow(from_centre(x * grid.dx, y * grid.dy), 2)));
    }
    return map;
  }
};

// The Hankel function of the first kind and of order 0: the wave round a point source.
inline std::complex<double> hankel(double phase) {
  return {std::cyl_bessel_j(0, phase), std::cyl_neumann(0, phase)};
}

inline Observation degraded(Observation observation, double noise_sd, double measured,
                            std::uint64_t seed = 1) {
  Random random(seed);
  for (std::size_t location = 0; location < observation.grid.locations(); ++location) {
    const bool kept = random.uniform() < measured;
    for (int t = 0; t < observation.grid.nt; ++t) {
      double& value = observation.u[location * observation.grid.nt + t];
      value = kept ? value + noise_sd * random.normal() : NAN;
    }
  }
  return observation;
}

inline double rms_error(const Map& map, double truth) {
  double squares = 0;
  for (const double value : map) squares += (value - truth) * (value - truth);
  return std::sqrt(squares / static_cast<double>(map.size()));
}

inline double relative_error(Field values, const Field& truth) {
  if (values.size() != truth.size()) return INFINITY;
  std::ranges::transform(values, truth, values.begin(), std::minus());
  return rms_error(values, 0) / rms_error(truth, 0);
}

inline double median(Map map) {
  std::ranges::sort(map);
  return map[map.size() / 2];
}

inline RecoverOptions quick(const std::string& method, int steps = 200) {
  RecoverOptions options;
  options.method = method;
  options.threads = 1;
  options.network.width = 32;
  options.training.steps = steps;
  return options;
}

}  // namespace sdpinn::test
