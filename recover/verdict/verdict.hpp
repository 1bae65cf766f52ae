// How far the maps of any method can be trusted: a status, and what stands behind it.
#pragma once

#include "recover/verdict/reports.hpp"
#include "sdpinn/equation.hpp"

namespace sdpinn {

// Above this share of the equation's largest term, a residual leaves the data explained only in part.
constexpr double loose_residual = 0.04;

struct Verdict {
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
  bool is_noise = false, has_no_wave = false;  // which is why it is undetermined

  // What sigma does not cover. With any of these, the data are explained in part at best.
  std::optional<double> aliased_at;  // so few points per wavelength
  std::optional<double> given_miss;  // as a share of the main map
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
  bool may_be_shifted = false;            // its ellipse may be a shift of the wave vectors
  std::optional<double> ignored_current;  // in m/s: the direct fit has found it, and another's maps count
  std::vector<PoorPlace> poor_places;     // the worst first
  std::vector<Tile> diverged_tiles;

  // What is limited to a place, and shows there.
  std::optional<double> unsupported_share;
  std::optional<double> finer_cell;  // of the maps, that would show more
  std::vector<OpenMap> open_maps;
  std::vector<Position> sources;
  std::vector<Tile> empty_tiles, silent_tiles, unexplained_tiles, tiles_that_keep_start;
};

Verdict judge(const DirectReport& report);
Verdict judge(const SpectralReport& report);
Verdict judge(const RegionsReport& report, const Equation& equation);

// On the maps that count, with what the other stages and the checks have found.
Verdict judge(const Reports& reports, const Choice& choice, const Equation& equation);

// Whether the direct fit has run, and is sound enough for a later fit to start from and to take its support.
bool has_guide(const Reports& reports);

}  // namespace sdpinn
