// What the wavenumber analysis and the direct fit have found, as figures.
#pragma once

#include <optional>
#include <string>

#include "common/medium/identify.hpp"
#include "recover/numerics/stopwatch.hpp"
#include "recover/slices/clutter.hpp"
#include "recover/volume/report.hpp"

namespace sdpinn {

struct DirectReport {
  struct Ellipse {
    double ratio = 1, angle = 0;  // the main map along the long axis over that across it; that axis's angle
  };

  bool has_wave = false;  // without a wave, nothing else is known
  bool is_white = true;   // no wave was found because the data are white noise
  bool is_one_period = false;
  std::string main_map;
  std::optional<VolumeReport> volume;

  // What was fitted. Frequencies are in cycles.
  double frequency = 0;
  Band band;
  std::vector<Band> bands;
  int frames = 0;
  bool is_extrapolated = false;  // the medium is dispersive, and `frequency` lies outside the band

  // How well, and why it stopped.
  bool has_settled = true;         // else it ran out of rounds
  double normalised_residual = 1;  // the median where there is support
  std::size_t supported_nodes = 0;
  double supported_share = 0;  // of the object's sensors
  double median_sigma = 0;     // of the main map's logarithm, where there is support
  double given_miss = 0;       // the median distance of given values from the first map, in that logarithm

  std::optional<Position> growth;  // the node at which the wave gains most energy, if it does beyond doubt
  bool is_one_sided = false;       // at one frequency, most of the wave runs one way

  // The medium.
  std::optional<double> speed_exponent, damping_exponent;  // powers of the frequency
  std::optional<double> divergence_form;                   // 0 is the Laplacian, and 1 divergence form
  std::optional<Ellipse> anisotropy;
  double points_per_wavelength = 0;
  std::optional<laws::FoundMedium> medium;  // if one was stated
  std::optional<double> current;            // the 90th percentile of its speed, in m/s; empty if it may be 0

  // What was left out.
  std::size_t spikes = 0, glitches = 0, faulty_sensors = 0, cluttered_traces = 0;
  std::vector<Clutter> clutter;
  std::vector<std::size_t> foreign;  // the locations with a loud signal that is no wave

  PhaseSeconds seconds;
};

}  // namespace sdpinn
