// The fit with an open boundary: what it is given, and what it looks for.
//
// At each frequency a recording's readings are Gaussian, with the covariance R diag(variances) adjoint(R) +
// noise. A column of R is the sensors' response to one source: a point that has been found, or one of a ring
// round the region, which stands for echoes and diffuse waves. The variances are learnt by the marginal
// likelihood, as in sparse Bayesian learning (Tipping, 2001), so the field costs no more freedom than the
// data call for.
#pragma once

#include "recover/spectral/open/spline_maps.hpp"

namespace sdpinn::spectral {

// The power that the ends of a record leak into each reading of a slice.
Reals leaked_power(const FrequencySlice& slice);

// With fewer frequencies a fit may skip a cycle, and a scatterer cannot be told from the maps.
constexpr int least_broad_band = 8;

struct OpenProblem {
  // The slices run over the sensors, rise in frequency, and have their wavenumbers. Throws NoFit if a sensor
  // lies far off the lattice.
  OpenProblem(Model model, FrequencySlices data, std::vector<Position> sensors);

  Model model;
  FrequencySlices data;
  std::vector<Position> sensors;
  std::vector<std::vector<int>> slices_of;  // by frequency
  std::vector<int> frequency_of;            // by slice
  Domain domain;
  SplineMaps maps;
  std::vector<Position> ring;
  Dense<double> loudness;    // [sensors, recordings]: the mean power in the slices
  Dense<double> unrecorded;  // likewise: the variance added where the record ends before the wave has passed

  double count_readings() const;
  int count_sensors() const { return static_cast<int>(sensors.size()); }
  int frequencies() const { return static_cast<int>(slices_of.size()); }
  bool is_broadband() const { return frequencies() >= least_broad_band; }
  int recordings() const { return static_cast<int>(loudness.cols()); }
  // The number of slices at the `count` lowest frequencies.
  int slices_in(int count) const { return slices_of[count - 1].back() + 1; }
};

// Variances are shares of a slice's power.
struct PointSource {
  int recording = 0;
  Position place;
  double variance = 1;
  bool is_known = false;  // it then stays where it is
};

struct OpenVariances {
  Dense<double> ring;      // [its places, recordings]
  Reals ring_factor;       // at each frequency
  Reals hum, white;        // by frequency; `white` is the white noise beyond a slice's own `noise`
  double of_loudness = 0;  // the model's error, as a share of a sensor's power
  double of_leakage = 0;   // the model's error, as a share of leaked_power()
  Reals faultiness;        // each sensor's factor on its noise
};

struct OpenState {
  Reals medium;
  Reals gains, delays;  // a reading is exp(gain - i frequency delay) times the wave
  std::vector<PointSource> sources;
  OpenVariances variances;
  Margin margin = Margin::varies;
};

// A uniform medium, with sensors that have no flaws, and no source yet.
OpenState first_open_state(const OpenProblem& problem, double level);

}  // namespace sdpinn::spectral
