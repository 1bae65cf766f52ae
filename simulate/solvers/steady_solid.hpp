// A solid's steady motion at several frequencies, from one run in the time domain: the Fourier transform of
// its response to a Ricker wavelet, divided by the wavelet's.
#pragma once

#include <complex>
#include <functional>

#include "sdpinn/data.hpp"
#include "simulate/solvers/elastic_solid.hpp"

namespace sdpinn {

// A force per volume and density on one face, times cos(omega t).
struct Push {
  int axis = 0;
  std::ptrdiff_t index = 0;
  double force = 0;
};

struct Shaking {
  std::vector<Push> pushes;
  std::vector<double> frequencies;
  // The three components of the motion at each place of interest.
  std::function<std::vector<std::array<double, 3>>(const ElasticSolid&)> sample;
  // The residual that ending the run may leave in the equation at nine places in ten, over the inertial term.
  double tolerance = 5e-3;
};

struct SteadyMotion {
  // The displacement at each place is the real part of its value times exp(i omega t).
  using Frame = std::vector<std::array<std::complex<double>, 3>>;

  std::vector<Frame> frames;  // by frequency
  std::int64_t steps = 0;
  bool has_settled = false;
};

// Throws InputError if the run would never end.
SteadyMotion steady_motion(const VoxelGrid& grid, SolidMedium medium, const Shaking& shaking,
                           const ProgressCallback& progress = {});

}  // namespace sdpinn
