// The two baselines of the SD-PINN paper, and the classical local estimates. The paper's two use FD+OLS:
// centred finite differences, then an ordinary least-squares fit of the equation over the frames at each
// location. All throw InputError for data that they cannot handle.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "sdpinn/data.hpp"

namespace sdpinn {

struct SplineOptions {
  std::string equation = "wave";  // see load_equation
  std::string spline = "cubic";   // cubic (not-a-knot) or akima
};

// Fills each frame by splines along rows and along columns, then applies FD+OLS. The rim is NaN.
Recovery baseline_spline(const Observation& observation, const SplineOptions& options = {});

struct SvtOptions {
  std::string equation = "wave";  // see load_equation
  std::optional<double> tau;      // the threshold, in the map's units; empty: chosen on entries left out
  std::optional<double> delta;    // the step of the paper's iteration; empty: an accelerated iteration
  std::string rank = "auto";      // a target: "5" for every map, or "alpha=2,c2=3"
  bool subtract_mean = false;     // complete the departure from the known entries' mean, unlike the paper
  int iterations = 5000;          // at most
  double tolerance = 1e-3;        // of the relative misfit on the known entries
  std::uint64_t seed = 1;         // picks the entries left out
};

// Applies FD+OLS where a location and its neighbours are measured, adds the given values, and completes each
// map by singular value thresholding. A line has no matrix to complete, and is refused.
Recovery baseline_svt(const Observation& observation, const SvtOptions& options = {});

struct LocalOptions {
  // "helmholtz", "wavenumber", "phase-gradient" or "curl". "auto" is "curl" for a volume of three components,
  // and otherwise "helmholtz".
  std::string estimator = "auto";
  std::optional<double> window;     // the Gaussian's standard deviation in wavelengths; empty: from the data
  std::optional<double> frequency;  // as in RecoverOptions
  std::string equation = "wave";    // or "lossless-wave"
  bool dispersion = true;           // whether to correct for dispersion
  int threads = 0;                  // 0: all cores. The maps do not depend on it.
  MediumOptions medium = {};
};

// The speed from a window round each location, of real or complex data on a grid with any gaps.
// "wavenumber" and "phase-gradient" stay in 2D and give no alpha, and "curl" needs a volume of three
// components. Given values are not used.
Recovery baseline_local(const Observation& observation, const LocalOptions& options = {});

}  // namespace sdpinn
