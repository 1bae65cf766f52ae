// What the stages of a run have reported, and what was decided from it.
#pragma once

#include <algorithm>
#include <optional>

#include "common/medium/quantity_maps.hpp"
#include "recover/direct/report.hpp"
#include "recover/numerics/tiles.hpp"
#include "recover/pinn/report.hpp"
#include "recover/scaled/field_check.hpp"
#include "recover/slices/no_fit.hpp"
#include "recover/spectral/report.hpp"
#include "recover/waveform/report.hpp"

namespace sdpinn {

// The record, and how well the spectral fit's field follows it.
struct WaveReport {
  double noise_sd = 0;
  bool has_offsets = false;
  double missed_share = 0;  // of the record's variance, the noise included
  PhaseSeconds seconds = {};
};

// Of a network, the waveform fit or both, on a whole small scan or on one tile.
struct RegionReport {
  Tile tile;
  std::optional<FieldCheck> check = {};  // empty: too few traces are measured, and it has no maps
  std::optional<NetworkReport> network = {};
  std::optional<WaveformReport> waveform = {};
  PhaseSeconds seconds = {};
};

struct RegionsReport {
  std::vector<RegionReport> regions;
  // Of a waveform fit that follows the spectral fit:
  BandMisfit band = {};
  double sigma_over_spectral = 0;  // the ratio of the median sigmas of c2

  // Any region that has maps. All have run the same stages, and all or none have the 5-point stencil.
  const RegionReport& typical() const {
    const auto found =
        std::ranges::find_if(regions, [](const RegionReport& region) { return region.check.has_value(); });
    return found == regions.end() ? regions.front() : *found;
  }
  // Whether every region kept its network's maps, since the waveform fit predicted worse.
  bool keeps_start() const {
    return std::ranges::none_of(
        regions, [](const RegionReport& region) { return region.waveform && !region.waveform->keeps_start; });
  }
};

// The two recordings or components whose maps disagree most.
struct PartsReport {
  int first = 0, second = 0;    // counted from 0
  bool are_components = false;  // or else recordings
  double share = 0;             // of the nodes, at which they disagree
  double difference = 0;        // the median there, as a share of the speed
};

// Each is empty until its stage has run.
struct Reports {
  bool has_tried_open_boundary = false;     // if that fit counts, `spectral` is its report
  bool has_open_boundary_diverged = false;  // the free rim that replaces it would explain any readings
  std::optional<DirectReport> direct;
  std::optional<FirstTilesReport> first_tiles;
  std::optional<SpectralReport> spectral;
  std::optional<Obstacle> obstacle;  // what stopped the spectral fit, in place of its reports
  // The RMS distance between the spectral fit's c2 and the direct fit's, in the direct fit's sigmas. Empty
  // unless both follow the same mode.
  std::optional<double> sigmas_apart;
  std::optional<PartsReport> parts;      // empty also if they agree
  std::optional<double> crossing_speed;  // the least apparent speed of waves that cross the scan
  std::optional<WaveReport> wave;
  std::optional<RegionsReport> network, waveform;
  std::optional<RegionsReport> trial;            // the waveform fit of a scan's tile with most signal
  std::optional<laws::QuantityReport> quantity;  // of the maps that count, once they are assembled
  double stepped_share = 0;  // of the nodes, which were changed after the fit at a plate's steps

  bool has_network() const { return network || (waveform && waveform->typical().network); }
};

enum class Reason {
  method_named,
  // For the spectral fit, by the task alone:
  sensors_off_grid,
  complex_data,
  one_period,
  other_equation,
  anisotropy_asked,
  several_recordings,
  medium_asked,
  // For the spectral fit, by the reports:
  few_sensors,
  only_noise,
  data_depart,
  trial_falls_short,
  trial_gains_little,
  anisotropy_hinted,
  waveform_falls_short,
  // For the direct fit:
  spectral_strays,
  spectral_gains_little,
  current,
  // For the waveform fit, or the network:
  own_options_set,
  spectral_failed,
  spectral_undetermined,
  equation_holds,
};

// Whose maps count.
struct Choice {
  MapSource source = MapSource::unknown;
  Reason reason = Reason::method_named;

  bool overrules_spectral() const { return source == MapSource::direct && reason != Reason::method_named; }
  bool operator==(const Choice&) const = default;
};

}  // namespace sdpinn
