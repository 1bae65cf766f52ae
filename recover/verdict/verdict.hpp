// How far the maps of any method can be trusted: a status, and what stands behind it.
#pragma once

#include "recover/verdict/reports.hpp"
#include "sdpinn/equation.hpp"

namespace sdpinn {

// Above this share of the equation's largest term, a residual leaves the data explained only in part.
constexpr double loose_residual = 0.04;

struct Verdict {
  // A map that the data leave undetermined in places.
  struct OpenMap {
    std::string name;
    double share = 0, sigma = 0;  // at this share of the locations, sigma is above that
    bool is_relative = false;     // `sigma` is a share of the map
  };
  struct PoorPlace {
    Position node;
    double misfit_over_usual = 0;
  };

  Status status = Status::explained;
  bool is_noise = false, has_no_wave = false;  // why the status is `undetermined`

  // What sigma does not cover. With any of these, the data are explained in part at best.
  std::optional<double> aliased_at;  // the points per wavelength, if they are too few
  std::optional<double> given_miss;  // how far the given values lie from the data's, as a share
  std::optional<int> few_sensors;
  std::vector<double> aliased_speeds;  // of several waves that suit the sensors
  bool may_be_ambiguous = false;       // so little is measured that quite another map may suit it
  bool is_extrapolated = false, hints_at_anisotropy = false;
  bool is_compressed = false;  // a volume's three components have a divergence
  bool has_misplaced_slices = false;
  bool only_diffuses = false;  // the damping is so strong that the data fix only c2 over alpha
  std::optional<PartsReport> disagreeing_parts;
  std::optional<Position> growth;         // where the wave gains energy, which the direct fit cannot model
  std::optional<double> crossing_speed;   // the waves cross the scan, and the medium has at most this speed
  bool may_be_shifted = false;            // a flow or a rolling shutter would give the same ellipse of speeds
  std::optional<double> ignored_current;  // in m/s; the direct fit found it, but another fit's maps count
  std::vector<PoorPlace> poor_places;     // the worst first
  std::vector<Tile> diverged_tiles, disputed_tiles;

  // Doubts that are limited to a place, and that the result shows there.
  std::optional<double> unsupported_share;
  std::optional<double> finer_cell;  // a spacing of the maps' grid that would show more
  std::vector<OpenMap> open_maps;
  std::vector<Position> sources;
  std::vector<Tile> empty_tiles, silent_tiles, unexplained_tiles, tiles_that_keep_start;
};

Verdict judge(const DirectReport& report);
Verdict judge(const SpectralReport& report);
Verdict judge(const RegionsReport& report, const Equation& equation);

// Judges the maps that count, with what the other stages and the checks have found.
Verdict judge(const Reports& reports, const Choice& choice, const Equation& equation);

// Whether the direct fit has run, and is sound enough to give a later fit its start and its map of support.
bool has_guide(const Reports& reports);

}  // namespace sdpinn
