// Closed forms in a volume of soft tissue.
#pragma once

#include <Eigen/Geometry>
#include <numbers>

#include "common/numerics/quantile.hpp"
#include "common/numerics/random.hpp"
#include "sdpinn/recover.hpp"

namespace sdpinn::test {

using Motion = std::function<Eigen::Vector3cd(const Eigen::Vector3d& place, double frequency)>;

constexpr double true_storage = 3000, true_viscosity = 1, tissue_density = 1000;
inline const Grid uneven_voxels{24, 22, 0, 2.5e-3, 2.2e-3, 1, 14, 3e-3};

inline std::complex<double> modulus_at(double frequency, double storage = true_storage) {
  return {storage, 2 * std::numbers::pi * frequency * true_viscosity};
}

inline std::complex<double> wavenumber_at(double frequency, double storage = true_storage) {
  return 2 * std::numbers::pi * frequency * std::sqrt(tissue_density / modulus_at(frequency, storage));
}

// Damped shear waves from five sides.
inline Eigen::Vector3cd shear_waves(const Eigen::Vector3d& place, double frequency) {
  Random random(7);
  const auto any_way = [&] { return Eigen::Vector3d{random.normal(), random.normal(), random.normal()}; };
  Eigen::Vector3cd sum = Eigen::Vector3cd::Zero();
  for (int wave = 0; wave < 5; ++wave) {
    const Eigen::Vector3d way = any_way().normalized(), across = way.cross(any_way()).normalized();
    sum += across *
           std::exp(std::complex<double>(0, -1) * (wavenumber_at(frequency) * way.dot(place) + 1.0 * wave));
  }
  return sum;
}

// Those shear waves, plus a larger motion that is the gradient of a harmonic pressure and so has no curl.
inline Eigen::Vector3cd waves_and_pressure(const Eigen::Vector3d& place, double frequency) {
  const Eigen::Vector3cd rate(std::complex<double>(0, 60), 36, 48);
  return shear_waves(place, frequency) + Eigen::Vector3cd(3, 2, -4) +
         rate / 60 * std::exp(rate.cwiseProduct(place).sum());
}

// Places are counted from the volume's middle.
inline Observation volume_of(const Grid& grid, const Motion& motion, const std::vector<double>& frequencies,
                             double noise) {
  Observation observation{grid, {}, {}, {}, {}};
  observation.components = 3;
  Random random(1);
  for (const double frequency : frequencies) {
    observation.phasors.resize(observation.phasors.size() + 3, {frequency, {}});
    for (int node = 0; node < static_cast<int>(grid.locations()); ++node) {
      const int x = node / grid.nz / grid.ny, y = node / grid.nz % grid.ny, z = node % grid.nz;
      const Eigen::Vector3cd u = motion(
          {(x - grid.nx / 2.0) * grid.dx, (y - grid.ny / 2.0) * grid.dy, (z - grid.nz / 2.0) * grid.dz},
          frequency);
      for (int c = 0; c < 3; ++c)
        observation.phasors.end()[c - 3].u.push_back(
            u(c) + noise * std::complex<double>{random.normal(), random.normal()});
    }
  }
  return observation;
}

inline RecoverOptions tissue_at(double frequency) {
  RecoverOptions options;
  options.medium.kind = "tissue";
  options.frequency = frequency;
  options.threads = 1;
  return options;
}

// The relative RMS difference of a map from a value, over the places where the map is not NaN.
inline double miss_of(const Map& map, double value) {
  double squares = 0, count = 0;
  for (const double own : map) {
    if (std::isnan(own)) continue;
    squares += std::pow(own / value - 1, 2);
    ++count;
  }
  return std::sqrt(squares / count);
}

}  // namespace sdpinn::test
