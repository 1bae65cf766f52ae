#include "recover/verdict/verdict.hpp"

#include <algorithm>
#include <cmath>

namespace sdpinn {
namespace {

constexpr double fewest_points_per_wavelength = 3.5;  // with fewer, the data may be aliased
// Fewer sensors leave a fit about as many unknowns as data.
constexpr int fewest_sensors = 12;
// With fewer supported nodes the wavenumber analysis cannot tell two modes apart.
constexpr std::size_t fewest_analysed = 24;
constexpr double open_area = 0.2;  // a map is called undetermined if it is so at this share of the locations

// The spectral fit's median residual, as a share of the largest term, at which the data are unexplained.
constexpr double failed_residual = 0.2;
constexpr double loose_area = 0.15;  // the share of the nodes at which that fit may loosen the equation
constexpr double most_noise = 0.85;  // the share of the power above which the data are only noise
constexpr double lost_sigma = 0.4;   // the median sigma of the main map's logarithm at which nothing is fixed
constexpr double doubted_given = 0.1;  // given values further off than this, in that logarithm, are named

// The most alpha over omega for a wave. Beyond it the inertia changes the wavenumber by under 6%.
constexpr double most_loss_tangent = 2;

// Above this median normalised residual of the wavenumber analysis, the direct fit explains the data in part.
constexpr double loose_normalised_residual = 0.03;
constexpr double failed_normalised_residual = 0.2;  // above this, it does not explain them
constexpr double unsupported_area = 0.05;  // the share of the object without a wave that earns a warning
// The most divergence of a volume's motion, as a share of what unrelated components would have.
constexpr double most_divergence = 0.25;

// A network or the waveform fit is judged by its misfit beyond the noise, as a share of the signal. Above
// this, it explains the data in part.
constexpr double slight_miss = 0.03;
constexpr double failed_prediction = 0.2;  // above this at left-out sensors, it does not explain them
constexpr double failed_fit = 0.25;        // the same at sensors that were fitted
constexpr double failed_place = 0.2;       // the same at the one worst sensor

// The rules that hold for every method.
Verdict settled(Verdict verdict) {
  if (!(verdict.aliased_at.value_or(INFINITY) < fewest_points_per_wavelength)) verdict.aliased_at.reset();
  if (verdict.aliased_speeds.size() < 2 || !(verdict.aliased_at || verdict.few_sensors))
    verdict.aliased_speeds.clear();
  std::erase_if(verdict.open_maps, [](const Verdict::OpenMap& map) { return !(map.share > open_area); });
  const bool is_doubted = verdict.may_be_ambiguous || verdict.aliased_at || verdict.few_sensors ||
                          verdict.given_miss || verdict.is_extrapolated || verdict.hints_at_anisotropy ||
                          verdict.is_compressed || verdict.has_misplaced_slices || verdict.only_diffuses ||
                          verdict.growth || !verdict.poor_places.empty() || !verdict.diverged_tiles.empty() ||
                          !verdict.disputed_tiles.empty();
  if (is_doubted && verdict.status == Status::explained) verdict.status = Status::partly_explained;
  return verdict;
}

// Whether quite another map may suit the data. The sigma of a fit with an open boundary holds only near its
// own map.
bool may_be_ambiguous(const SpectralReport& report) {
  // The share of the readings that the fit would follow, whatever they were.
  constexpr double most_absorbed = 0.8;
  // One or two slices cannot show that a medium is rough. On three of ten such recordings sigma was too
  // small.
  constexpr int fewest_slices = 3;
  return report.slices < fewest_slices || report.open->absorbed_share > most_absorbed ||
         report.main->open_share > open_area || report.open->disputed_share > open_area;
}

// A misfit counts against the equation once it is clearly above the noise and is a real share of the signal.
bool exceeds(double misfit, double noise, double signal, double share) {
  return misfit > 1.5 * noise && misfit - noise > share * share * signal;
}

Status status_of(const FieldCheck& check) {
  if (!check.has_signal) return Status::undetermined;
  const auto misses_by = [&](double share) {
    return exceeds(check.misfit, check.noise, check.signal, share);
  };
  if (misses_by(check.is_prediction ? failed_prediction : failed_fit)) return Status::unexplained;
  return misses_by(slight_miss) ? Status::partly_explained : Status::explained;
}

// A source, or a bad sensor, leaves a misfit in one place that the average hides.
void add_poor_place(const Tile& tile, const FieldCheck& check, Verdict& verdict) {
  if (!exceeds(check.worst_misfit / 2, check.usual_misfit, check.whole_signal, failed_place) ||
      check.worst_misfit < 4 * check.usual_misfit)
    return;
  const int x = tile.x.first + check.worst_location / tile.y.count,
            y = tile.y.first + check.worst_location % tile.y.count;
  // Tiles overlap.
  const auto is_same = [&](const Verdict::PoorPlace& place) {
    return place.node.x == x && place.node.y == y;
  };
  if (std::ranges::none_of(verdict.poor_places, is_same))
    verdict.poor_places.push_back({{1.0 * x, 1.0 * y}, std::sqrt(check.worst_misfit / check.usual_misfit)});
}

std::vector<Verdict::OpenMap> open_maps_of(const RegionsReport& report, const Equation& equation) {
  std::vector<Verdict::OpenMap> maps;
  for (const Term& term : equation.terms) maps.push_back({term.name, 0, INFINITY});
  for (const RegionReport& region : report.regions) {
    for (std::size_t k = 0; region.waveform && k < maps.size(); ++k) {
      maps[k].share += region.waveform->maps[k].open_share / static_cast<double>(report.regions.size());
      maps[k].sigma = std::min(maps[k].sigma, region.waveform->maps[k].open_sigma);
    }
  }
  return maps;
}

void add_checks(const Reports& reports, const Choice& choice, Verdict& verdict) {
  constexpr double plain_ellipse = 1.1;  // the ratio of an ellipse's axes above which it needs explaining
  verdict.may_be_ambiguous |= reports.has_open_boundary_diverged;
  verdict.disagreeing_parts = reports.parts;
  verdict.crossing_speed = reports.crossing_speed;
  if (const auto& direct = reports.direct) {
    if (has_guide(reports)) verdict.unsupported_share = judge(*direct).unsupported_share;
    if (choice.source != MapSource::direct) verdict.ignored_current = direct->current;
    verdict.may_be_shifted =
        direct->is_one_sided && direct->anisotropy && direct->anisotropy->ratio > plain_ellipse;
  }
  if (choice.overrules_spectral() && reports.spectral && !reports.spectral->sources.empty() &&
      !verdict.growth)
    verdict.growth = reports.spectral->sources.front();
  if (verdict.may_be_ambiguous || verdict.disagreeing_parts || verdict.ignored_current ||
      verdict.may_be_shifted || verdict.growth)
    verdict.status = std::max(verdict.status, Status::partly_explained);
}

}  // namespace

Verdict judge(const DirectReport& report) {
  Verdict verdict;
  verdict.has_no_wave = !report.has_wave;
  verdict.is_noise = !report.has_wave && report.is_white;
  if (verdict.has_no_wave || !(report.median_sigma < lost_sigma)) {
    verdict.status = Status::undetermined;
    return verdict;
  }
  verdict.status = report.normalised_residual > failed_normalised_residual ? Status::unexplained
                   : report.normalised_residual > loose_normalised_residual || report.supported_share < 0.5
                       ? Status::partly_explained
                       : Status::explained;
  verdict.aliased_at = report.points_per_wavelength;
  verdict.is_extrapolated = report.is_extrapolated;
  verdict.growth = report.growth;
  verdict.is_compressed = report.volume && report.volume->divergence > most_divergence;
  verdict.has_misplaced_slices = report.volume && (report.volume->misplaced || report.volume->is_interleaved);
  if (report.supported_nodes < fewest_sensors) verdict.few_sensors = static_cast<int>(report.supported_nodes);
  if (1 - report.supported_share > unsupported_area) verdict.unsupported_share = 1 - report.supported_share;
  if (report.given_miss > doubted_given) verdict.given_miss = std::expm1(report.given_miss);
  return settled(verdict);
}

bool has_guide(const Reports& reports) {
  if (!reports.direct || reports.direct->supported_nodes < fewest_analysed) return false;
  const Verdict verdict = judge(*reports.direct);
  // The wavenumber analysis cannot see waves that are nearly aliased, and would follow another mode.
  return verdict.status != Status::undetermined && verdict.status != Status::unexplained &&
         !verdict.aliased_at;
}

Verdict judge(const SpectralReport& report) {
  Verdict verdict;
  verdict.is_noise = report.noise_share > most_noise || report.is_white;
  if (verdict.is_noise || (report.main && !(report.main->median_sigma < lost_sigma))) {
    verdict.status = Status::undetermined;
    return verdict;
  }
  verdict.status = !(report.residual < failed_residual) ? Status::unexplained
                   : report.residual > loose_residual || report.loosened_share > loose_area
                       ? Status::partly_explained
                       : Status::explained;
  verdict.aliased_at = report.points_per_wavelength;
  verdict.is_extrapolated = report.is_extrapolated;
  verdict.only_diffuses = report.loss_tangent > most_loss_tangent;
  verdict.hints_at_anisotropy = report.hints_at_anisotropy;
  if (report.sensors > 0 && report.sensors < fewest_sensors)
    verdict.few_sensors = static_cast<int>(report.sensors);
  verdict.may_be_ambiguous = report.open && may_be_ambiguous(report);
  if (report.open) verdict.finer_cell = report.open->finer_cell;
  verdict.sources = report.sources;
  verdict.diverged_tiles = report.diverged_tiles;
  verdict.disputed_tiles = report.disputed_tiles;
  verdict.aliased_speeds = report.aliased_speeds;
  if (const auto& main = report.main) {
    verdict.open_maps = {{main->name, main->open_share, SpectralReport::MainMap::open_sigma, true}};
    if (main->given_miss > doubted_given) verdict.given_miss = std::expm1(main->given_miss);
  }
  return settled(verdict);
}

Verdict judge(const RegionsReport& report, const Equation& equation) {
  Verdict verdict;
  std::size_t explained = 0;
  for (const auto& [tile, check, network, waveform, seconds] : report.regions) {
    if (!check) {
      verdict.empty_tiles.push_back(tile);
      continue;
    }
    const Status status = status_of(*check);
    if (status == Status::undetermined) {
      verdict.silent_tiles.push_back(tile);
      continue;
    }
    if (status == Status::explained) ++explained;
    status == Status::unexplained ? verdict.unexplained_tiles.push_back(tile)
                                  : add_poor_place(tile, *check, verdict);
    if (waveform && waveform->keeps_start) verdict.tiles_that_keep_start.push_back(tile);
    verdict.aliased_at = std::min(verdict.aliased_at.value_or(INFINITY), check->points_per_wavelength);
  }
  const std::size_t with_signal =
      report.regions.size() - verdict.empty_tiles.size() - verdict.silent_tiles.size();
  verdict.is_noise = with_signal == 0;
  verdict.status = verdict.is_noise                                     ? Status::undetermined
                   : explained == report.regions.size()                 ? Status::explained
                   : 2 * verdict.unexplained_tiles.size() > with_signal ? Status::unexplained
                                                                        : Status::partly_explained;
  verdict.open_maps = open_maps_of(report, equation);
  std::ranges::stable_sort(verdict.poor_places, std::greater(), &Verdict::PoorPlace::misfit_over_usual);
  return settled(verdict);
}

Verdict judge(const Reports& reports, const Choice& choice, const Equation& equation) {
  Verdict verdict = choice.source == MapSource::direct     ? judge(*reports.direct)
                    : choice.source == MapSource::spectral ? judge(*reports.spectral)
                    : choice.source == MapSource::waveform ? judge(*reports.waveform, equation)
                                                           : judge(*reports.network, equation);
  add_checks(reports, choice, verdict);
  return verdict;
}

}  // namespace sdpinn
