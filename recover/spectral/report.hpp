// What the spectral fit has found, as figures. An effect that is absent, or too slight to name, is empty.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/medium/identify.hpp"
#include "recover/numerics/stopwatch.hpp"
#include "recover/numerics/tiles.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

// The report on the few tiles that are fitted first.
struct FirstTilesReport {
  bool are_all_tiles = true;
  double residual = 0;           // as in SpectralReport
  double sigma_over_direct = 0;  // the median ratio of the two fits' sigmas; 0 without a direct fit
  PhaseSeconds seconds;
};

struct SpectralReport {
  struct Ellipse {
    double ratio = 1, angle = 0;  // of the main map: its value along the long axis over that across
  };
  struct Scatter {
    double sd = 0;      // in the recording's units
    double effect = 0;  // on a reading, as a share of it
  };
  struct OtherModes {
    int count = 0;
    double share = 0;        // of the power
    double speed_ratio = 1;  // the strongest other mode's speed over the fitted wave's
  };
  struct UniformSpeed {
    double value = 0, error = 0;
  };
  // The map that sets the wavelength. The figures are of its logarithm.
  struct MainMap {
    static constexpr double open_sigma = 0.1;  // above it, the data leave the map undetermined
    std::string name;
    double median_sigma = 0;
    double open_share = 0;  // of the locations, where sigma is above open_sigma
    double given_miss = 0;  // the RMS distance of its given values from what the data say
  };

  // What only a fit with an open boundary reports.
  struct Open {
    double absorbed_share = 0;  // of the readings' degrees of freedom, which the unknowns take up
    double disputed_share = 0;  // of the nodes, where the map from another start lies beyond two sigma
    double gap = 0;             // the RMS distance to the nearest sensor, in wavelengths
    // The cell size that would show all that the waves resolve, if the maps' grid is too coarse.
    std::optional<double> finer_cell;
  };

  // What was fitted. Frequencies are in cycles.
  double frequency = 0;
  Band band;
  int slices = 0;
  bool is_broadband = false, is_one_period = false, is_heat = false, is_line = false;
  bool is_extrapolated = false;  // the medium is dispersive, and `frequency` lies outside the band

  std::optional<Open> open;

  // How well the data were fitted, and why the fit stopped.
  int tiles = 1, unsettled_tiles = 0;  // an unsettled tile ran out of rounds
  std::vector<Tile> diverged_tiles;    // in the observation's nodes; they have no maps
  std::vector<Tile> disputed_tiles;    // likewise; their maps disagree with their neighbours'
  double noise_share = 0;              // of the power
  bool is_white = false;               // neither the spectrum nor the neighbours show anything but noise
  double residual = 0;                 // the median, as a share of the equation's largest term
  double loosened_share = 0;           // of the nodes
  std::optional<MainMap> main;

  // The medium.
  std::optional<double> speed_exponent, damping_exponent;  // of the frequency
  std::optional<double> divergence_form;                   // 0 is the Laplacian, and 1 divergence form
  std::optional<Ellipse> anisotropy;                       // if it was asked for
  bool hints_at_anisotropy = false;
  double loss_tangent = 0;  // of a wave: the median of alpha over omega
  std::optional<double> points_per_wavelength;
  std::vector<double> aliased_speeds;  // on a line: the speeds that suit its sensors about equally well
  std::optional<UniformSpeed> uniform_speed;
  std::optional<laws::FoundMedium> medium;  // if one was stated

  // The sensors' flaws, and what the sensors saw beside the fitted wave.
  std::optional<Scatter> gains, delays, shifts;
  double sensors = 0, samples = 0;
  std::size_t faulty_sensors = 0, wild_traces = 0, glitches = 0, spikes = 0, cluttered_traces = 0;
  std::optional<double> hum_share;
  std::optional<OtherModes> other_modes;
  std::vector<Position> sources;  // in nodes, the strongest first

  PhaseSeconds seconds;
};

}  // namespace sdpinn
