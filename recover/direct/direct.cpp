#include "recover/direct/direct.hpp"

#include <algorithm>
#include <numbers>

#include "common/equation.hpp"
#include "common/mask.hpp"
#include "common/medium/quantity_maps.hpp"
#include "recover/direct/checks.hpp"
#include "recover/direct/dispersion.hpp"
#include "recover/direct/scalar_misfit.hpp"
#include "recover/direct/shear_misfit.hpp"
#include "recover/volume/volume_analysis.hpp"

namespace sdpinn::direct {
namespace {

using Doubles = Eigen::ArrayXd;

constexpr double radians_per_cycle = 2 * std::numbers::pi;
constexpr double slight_exponent = 0.05;   // a speed that goes as a lower power of f counts as not dispersive
constexpr double slight_divergence = 0.3;  // a lower share of divergence form is not reported
constexpr double beyond_band = 1.1;  // a frequency this factor outside the fitted band is an extrapolation

// From the unknowns to c2 and alpha, in the recording's units and at one frequency.
struct Units {
  Units(const analysis::BoxLaw& law, double loss_power, double spacing, double level)
      : sensitivity(law.is_learnt() ? law.sensitivity(level) : 1),
        c2(law.is_learnt() ? std::exp(laws::plain_power * level - law.curve(level)) * spacing * spacing
                           : std::exp(law.usual_map())),
        alpha(std::exp(law.centre() + loss_power * (level - law.centre()))) {}

  double sensitivity, c2, alpha;
};

Doubles unknown_on(const Grid& grid) {
  return Doubles::Constant(static_cast<Eigen::Index>(grid.locations()), NAN);
}

Doubles given_of(const Maps& given, const Term* term, const Grid& grid) {
  if (term == nullptr || !given.contains(term->name)) return unknown_on(grid);
  const Map& map = given.at(term->name);
  return Eigen::Map<const Doubles>(map.data(), std::ssize(map));
}

Map as_map(const Doubles& values) { return {values.begin(), values.end()}; }

Doubles widened(const Values& sigma) {
  return (sigma.cast<double>().square() + least_map_sigma * least_map_sigma).sqrt();
}

Flags supported_in(const Fit& fit) { return fit.support >= least_support; }

void add_coefficient(const Maps& all_given, const Term& term, const Doubles& values, const Doubles& sigma,
                     Recovery& result) {
  const Doubles given = given_of(all_given, &term, result.grid);
  result.maps[term.name] = as_map(given.isNaN().select(values, given));
  result.sigma[term.name] = as_map(given.isNaN().select(sigma, 0));
}

Recovery without_maps(const Observation& observation, const Equation& equation) {
  Recovery result;
  result.grid = observation.grid;
  result.support.assign(observation.grid.locations(), 0);
  for (const Term& term : equation.terms)
    add_coefficient(observation.given, term, unknown_on(result.grid), unknown_on(result.grid), result);
  return result;
}

void report_cleaning(const WaveBands& bands, DirectReport& report) {
  report.is_one_period = bands.is_one_period;
  report.is_white = bands.is_white;
  report.spikes = bands.cleaning.spikes;
  report.glitches = bands.cleaning.glitches;
  report.cluttered_traces = bands.cleaning.cluttered;
  report.faulty_sensors = bands.cleaning.wild.size();
}

void report_analysis(const analysis::WavenumberAnalysis& analysis, const Blocks& blocks,
                     const analysis::BoxLaw& law, double level, DirectReport& report) {
  report.has_wave = true;
  report.frequency = std::exp(level) / radians_per_cycle;
  report.band = {INFINITY, 0};
  for (const WaveBand& band : analysis.bands) {
    report.bands.push_back(band.edges());
    for (const WaveFrame& frame : band.frames) {
      const double frequency = frame.omega / radians_per_cycle;
      report.band = {std::min(report.band.low, frequency), std::max(report.band.high, frequency)};
    }
  }
  const Doubles foreign = blocks.on_nodes(analysis.foreign.cast<double>());
  for (Eigen::Index node = 0; node < foreign.size(); ++node) {
    if (foreign(node) > 0.5) report.foreign.push_back(node);
  }
  report.faulty_sensors += analysis.wild_sensors;
  const double exponent = (laws::plain_power - law.power(level)) / 2;
  if (std::abs(exponent) < slight_exponent) return;
  report.speed_exponent = exponent;
  report.is_extrapolated =
      report.frequency < report.band.low / beyond_band || report.frequency > report.band.high * beyond_band;
}

void report_fit(const analysis::WavenumberAnalysis& analysis, const FitOptions& options, const Fit& fit,
                const WaveBands& bands, DirectReport& report) {
  const Flags& object = bands.object;
  const Flags supported = supported_in(fit) && object, given = supported && !options.given_map.isNaN();
  const analysis::BoxLaw& law = fit.law;
  report.frames = fit.frames;
  report.has_settled = fit.has_settled;
  report.normalised_residual = quantile_where(fit.normalised_residual, supported, 0.5);
  report.supported_nodes = supported.count() * bands.blocks.nodes_in_one();
  const Flags sensors = object && analysis.bands.front().frames.front().measured;
  report.supported_share =
      static_cast<double>((supported && sensors).count()) / static_cast<double>(sensors.count());
  report.median_sigma = quantile_where(fit.map_sigma, supported, 0.5);
  report.given_miss = quantile_where((options.given_map - analysis.first.map).abs(), given, 0.5);
  report.points_per_wavelength =
      bands.blocks.nodes_per_step() * radians_per_cycle *
      std::exp((quantile_where(fit.map, supported, 0.05) - law.curve(law.centre())) / 2);
  if (options.has_loss && fit.loss_power != 0 && (analysis.bands.size() > 1 || !report.volume))
    report.damping_exponent = fit.loss_power;
  if (!options.divergence && fit.divergence > slight_divergence) report.divergence_form = fit.divergence;
  const double eccentricity = std::hypot(fit.stretch, fit.shear);
  if (options.is_anisotropic)
    report.anisotropy = {(1 + eccentricity) / (1 - eccentricity), std::atan2(fit.shear, fit.stretch) / 2};
}

// A node's place, counted in the grid's nodes. A box of blocks has fewer nodes than the grid.
Position place_of(int node, const Box& box, const Grid& grid) {
  const int x = node / box.stride(0), y = node / box.stride(1) % box.shape[1];
  return {1.0 * x * grid.nx / box.shape[0], 1.0 * y * grid.ny / box.shape[1]};
}

// Complex frames may follow either sign convention, which would leave the current's sign unknown.
bool may_show_current(const laws::StatedMedium& medium, const Observation& observation,
                      const WaveBands& bands, const analysis::WavenumberAnalysis& analysis) {
  return medium.kind == laws::StatedMedium::Kind::water && observation.phasors.empty() &&
         !bands.is_one_period && analysis.bands.size() > 1;
}

// The current is in metres a second. Its sign follows the coordinates, which may fall as the index rises.
void add_current(const Observation& observation, const WaveBands& bands, const Fit& fit, Recovery& result,
                 DirectReport& report) {
  const CurrentEstimate& current = *fit.current;
  const double unit = bands.spacing * report.medium->metres;
  const std::array coordinates{&observation.x, &observation.y};
  for (int axis = 0; axis < bands.box.axes; ++axis) {
    const Map& nodes = *coordinates[axis];
    const double sign = nodes.size() > 1 && nodes[1] < nodes[0] ? -1 : 1;
    const auto on_nodes = [&](const Values& values) { return bands.blocks.on_nodes(values.cast<double>()); };
    result.maps[laws::current_maps[axis]] = as_map(sign * unit * on_nodes(current.velocity[axis]));
    result.sigma[laws::current_maps[axis]] = as_map(unit * on_nodes(current.sigma[axis]));
  }
  constexpr double most_of_the_map = 0.9;  // the quantile of the current that is tested and reported
  constexpr double least_sigmas = 3;       // a current is reported only if it exceeds this many sigmas
  const Flags supported = supported_in(fit);
  const auto over_sigma = [&](int axis) {
    return current.velocity[axis].abs() / (current.sigma[axis] + 1e-20F);
  };
  if (!(quantile_where(over_sigma(0).max(over_sigma(1)), supported, most_of_the_map) > least_sigmas)) return;
  const Values speeds = (current.velocity[0].square() + current.velocity[1].square()).sqrt();
  report.current = unit * quantile_where(speeds, supported, most_of_the_map);
}

// Compares a stated medium with the measured dispersion. If a law is found, the analysis is redone under it.
laws::FoundMedium adopt(const laws::StatedMedium& stated, const Observation& observation, double spacing,
                        laws::Flow flow, analysis::WavenumberAnalysis& analysis) {
  laws::FoundMedium medium = laws::identify(stated, curve_of_bands(analysis, spacing), observation, flow);
  if (medium.law)
    analysis::map_under(analysis.first.law.under(medium.law, medium.usual_map, spacing), analysis);
  return medium;
}

// Also returns the displacement frames, if the equation of shear is to be fitted.
std::pair<analysis::Analysed, std::vector<WaveFrame>> analysis_for(const Observation& observation,
                                                                   const BandOptions& options,
                                                                   DirectReport& report) {
  if (!observation.grid.is_volume())
    return {analysis::cleanest_analysis(observation, options, report.seconds), std::vector<WaveFrame>()};
  volume::AnalysedVolume found = volume::analyse_volume(observation, options, report.seconds);
  report.volume = found.report;
  return {std::move(found.analysed), std::move(found.displacements)};
}

std::unique_ptr<Misfit> misfit_of(const analysis::WavenumberAnalysis& analysis,
                                  const std::vector<WaveFrame>& displacements, const DirectReport& report,
                                  const FitOptions& options, Communicator communicator) {
  if (!communicator.agrees_on(analysis.first.map)) communicator = {};
  if (displacements.empty())
    return std::make_unique<ScalarMisfit>(analysis, options.is_anisotropic, communicator);
  return std::make_unique<ShearMisfit>(analysis, displacements, report.volume->offset_jumps > 0,
                                       communicator);
}

}  // namespace

bool takes(const Equation& equation) { return wave_terms(equation).has_value(); }

std::pair<Recovery, DirectReport> recover(const Observation& observation, const Equation& equation,
                                          const Options& options) {
  const WaveTerms terms = *wave_terms(equation);
  const Term *c2 = &equation.terms[terms.c2], *alpha = terms.alpha ? &equation.terms[*terms.alpha] : nullptr;
  Recovery result = without_maps(observation, equation);
  DirectReport report;
  report.main_map = c2->name;
  auto [analysed, displacements] = analysis_for(observation, options.bands, report);
  const WaveBands& bands = analysed.bands;
  std::optional<analysis::WavenumberAnalysis>& analysis = analysed.analysis;
  report_cleaning(bands, report);
  report.clutter = analysed.clutter;
  if (!analysis) return {result, report};
  Stopwatch watch;

  const std::optional<double> asked = options.bands.frequency;
  const double level = asked ? std::log(radians_per_cycle * *asked) : analysis->first.law.centre();
  const double usual_loss = quantile_where(analysis->first.loss, analysis->inner, 0.5);
  Maps given = observation.given;
  const bool may_flow = options.medium && may_show_current(*options.medium, observation, bands, *analysis);
  if (options.medium) {
    report.medium = adopt(*options.medium, observation, bands.spacing,
                          may_flow ? laws::Flow::fitted : laws::Flow::still, *analysis);
    given =
        laws::given_for_fit(*report.medium, given, std::exp(level) / radians_per_cycle, std::abs(usual_loss));
  }
  Units units(analysis->first.law, analysis->first.loss_power, bands.spacing, level);
  // The other sign convention, or phases that run backwards, shows only as a wave that grows.
  const bool is_conjugate = (!observation.phasors.empty() || bands.is_one_period) && usual_loss < 0;
  const double sign_of_loss = is_conjugate ? -1 : 1;
  const Blocks& blocks = bands.blocks;
  const FitOptions wanted{
      alpha != nullptr,
      options.is_anisotropic && analysis->box.axes == 2,
      terms.has_divergence_form ? std::optional(1.0F) : std::nullopt,
      (blocks.means_of((given_of(given, c2, result.grid) / units.c2).log()) / units.sensitivity)
          .cast<float>(),
      (blocks.means_of(given_of(given, alpha, result.grid)) / (sign_of_loss * units.alpha)).cast<float>(),
      options.on_round,
      options.steps,
      may_flow && report.medium->law};
  Fit found = fit(
      *analysis,
      *misfit_of(*analysis, std::exchange(displacements, {}), report, wanted, options.communicator), wanted);
  report.seconds[Phase::direct_fit] = watch.lap();
  // A wave that dies out within a few nodes exceeds the range of single precision.
  if (!(found.map + found.map_sigma + found.loss + found.loss_sigma + found.support).allFinite())
    return {result, report};
  widen_in_gaps(*analysis, found);
  if (const auto node = widen_where_wave_grows(analysis->box, analysis->first.reach,
                                               static_cast<float>(sign_of_loss), found))
    report.growth = place_of(*node, analysis->box, result.grid);
  report.is_one_sided = is_one_sided(*analysis);
  units = {found.law, found.loss_power, bands.spacing, level};
  report_analysis(*analysis, blocks, found.law, level, report);
  report_fit(*analysis, wanted, found, bands, report);

  // c2 is the geometric mean of the ellipse's axes.
  const double scale = std::sqrt(1 - found.stretch * found.stretch - found.shear * found.shear);
  const Doubles squares =
      scale * units.c2 * (units.sensitivity * blocks.on_nodes(found.map.cast<double>())).exp();
  add_coefficient(given, *c2, squares,
                  squares * units.sensitivity * blocks.on_nodes(widened(found.map_sigma)), result);
  if (alpha != nullptr) {
    const double least = alpha->sign == Sign::non_negative ? 0 : -HUGE_VAL;
    add_coefficient(given, *alpha,
                    (sign_of_loss * units.alpha * blocks.on_nodes(found.loss.cast<double>())).max(least),
                    units.alpha * blocks.on_nodes(widened(found.loss_sigma)), result);
  }
  if (found.current) add_current(observation, bands, found, result, report);
  result.support = as_map(blocks.on_nodes(found.support.cast<double>()));
  result.dispersion = curve_of(*analysis, found, bands.spacing, scale);
  result.local_dispersion = local_dispersion_of(*analysis, found, bands.spacing);
  for (std::vector<Map>* maps : {&result.local_dispersion.speed, &result.local_dispersion.sigma}) {
    for (Map& map : *maps)
      map = as_map(blocks.on_nodes(Eigen::Map<const Doubles>(map.data(), std::ssize(map))));
  }
  result.other_modes = other_modes_of(*analysis, bands.spacing);
  return {result, report};
}

}  // namespace sdpinn::direct
