#include "recover/spectral/findings.hpp"

#include <algorithm>

#include "recover/spectral/aliases.hpp"
#include "recover/spectral/physics/sources.hpp"
#include "recover/spectral/result.hpp"

namespace sdpinn::spectral {
namespace {

// The smallest effects that the report names.
constexpr double named_speed_exponent = 0.015;  // of the frequency
constexpr double named_damping_exponent = 0.3;  // of the frequency
constexpr double named_form = 0.5;              // 0 is the Laplacian, and 1 divergence form
constexpr double named_flaw = 0.01;             // of a reading
constexpr double named_hum = 5e-3;              // of the power
// Gaussian noise alone gives false spikes, so spikes are named only beyond the sum of these.
constexpr double chance_spikes = 3e-5;  // as a share of the samples
constexpr double few_spikes = 4;        // as a count
// A hint of anisotropy needs all three of these, since under one source a smooth medium mimics a little.
constexpr double hinted_evidence = 12;  // the gain in the logarithm of the evidence
constexpr double hinted_ratio = 1.15;   // of the ellipse's axes
constexpr double hinted_spread = 0.02;  // of the main map's logarithm: a flatter map has no false structure
// A main map whose logarithm has less spread than this can count as uniform, however small its sigma is.
constexpr double uniform_spread = 0.01;
// A map is not uniform if some place is further from the median than both of these.
constexpr double outstanding_sigmas = 4;    // in that place's sigmas
constexpr double outstanding_level = 0.04;  // in the map's logarithm
constexpr int broadband_slices = 4;         // a broad band has at least this many strong slices
constexpr double strong_size = 0.3;         // a strong slice's amplitude, as a share of the largest

double spread_of_main(const Scan& scan, const Summary& whole) {
  const Reals levels = whole.layers.col(layer::of_map(scan.model.main));
  return std::sqrt((levels.array() - median_of(levels)).square().mean());
}

void note_slices(const Scan& scan, SpectralReport& report) {
  const Model& model = scan.model;
  const std::vector<FrequencySlice>& slices = scan.record.slices.all;
  report.frequency = scan.frequency();
  report.band = {std::exp(model.lowest_level) * report.frequency,
                 std::exp(model.highest_level) * report.frequency};
  report.slices = static_cast<int>(slices.size());
  const double largest = std::ranges::max_element(slices, {}, &FrequencySlice::size)->size;
  report.is_broadband = std::ranges::count_if(slices, [&](const FrequencySlice& slice) {
                          return slice.size > strong_size * largest;
                        }) >= broadband_slices;
  report.is_one_period = scan.record.is_one_period;
  report.is_heat = model.time_order == 1 && model.laplacian != none;
  report.is_line = scan.grid.is_line();
  constexpr double margin = 0.1;  // in the logarithm of the frequency
  report.is_extrapolated =
      scan.prior.is_free(physics::slope) && (model.lowest_level > margin || model.highest_level < -margin);
  // With few sensors the fit can take noise for very short waves, so this test does not rely on the fit.
  report.is_white = scan.record.is_white && std::ranges::all_of(slices, [](const FrequencySlice& slice) {
                      return slice.noise > 0.5;
                    });
}

// NaN at the nodes without a sensor, so that an empty border changes no figure.
Reals at_sensors(const Scan& scan, const Reals& values) {
  return (scan.record.sensors.array() > 0).select(values, NAN);
}

// The share of the nodes at which `holds` is true, within the smallest rectangle round the sensors.
double share_where(const Scan& scan, const Eigen::ArrayX<bool>& holds) {
  Eigen::Array2i first(scan.grid.ny, scan.grid.nx), last(0, 0);
  for (int node = 0; node < holds.size(); ++node) {
    if (!(scan.record.sensors(node) > 0)) continue;
    const Eigen::Array2i place(node % scan.grid.ny, node / scan.grid.ny);
    first = first.min(place);
    last = last.max(place);
  }
  return holds
      .reshaped(scan.grid.ny, scan.grid.nx)(Eigen::seq(first(0), last(0)), Eigen::seq(first(1), last(1)))
      .cast<double>()
      .mean();
}

void note_fit(const Scan& scan, const Summary& whole, SpectralReport& report) {
  report.tiles = static_cast<int>(scan.tiles.size());
  report.unsettled_tiles = static_cast<int>(whole.figures(figure::ran_out));
  report.noise_share = whole.figures(figure::noise_share);
  report.residual = median_of(at_sensors(scan, whole.layers.col(layer::residual)));
  report.loosened_share = share_where(
      scan, whole.layers.col(layer::looseness).array() > 1 || whole.layers.col(layer::source).array() > 0);
  if (scan.model.loss != none)
    report.loss_tangent =
        std::abs(median_of(at_sensors(scan, whole.layers.col(layer::of_map(scan.model.loss)))));
}

void note_dispersion(const Model& model, double map, const PhysicsPosterior& posterior,
                     SpectralReport& report) {
  constexpr double reach = 1.15;  // the exponent is measured between frequencies this factor below and above
  const double at = std::exp(std::clamp(0.0, model.lowest_level, model.highest_level));
  const Reals weights =
      (model.dispersion_weights(at / reach) - model.dispersion_weights(at * reach)) / (4 * std::log(reach));
  const double by_law =
      (model.main_at(at * reach, map) - model.main_at(at / reach, map)) / (4 * std::log(reach));
  if (const double exponent = weights.dot(posterior.mean) + by_law; std::abs(exponent) > named_speed_exponent)
    report.speed_exponent = exponent;
  const double power = posterior.mean(physics::loss_power),
               doubt = std::sqrt(posterior.covariance(physics::loss_power, physics::loss_power));
  if (std::abs(power) >= std::max(named_damping_exponent, 3 * doubt)) report.damping_exponent = power;
}

void note_form(const Scan& scan, const Summary& whole, const PhysicsPosterior& posterior,
               SpectralReport& report) {
  const double form = whole.figures(figure::divergence);
  if (!scan.model.states_divergence && std::abs(form) >= named_form) report.divergence_form = form;
  if (scan.grid.is_line()) return;
  const PhysicsPosterior with = posterior_of(scan.evidence, select_physics(scan.model, true, scan.evidence));
  const double stretch = with.mean(physics::stretch), shear = with.mean(physics::shear);
  const SpectralReport::Ellipse ellipse{std::exp(2 * std::asinh(std::hypot(stretch, shear))),
                                        std::atan2(shear, stretch) / 2};
  if (scan.options.anisotropic) {
    report.anisotropy = ellipse;
  } else {
    report.hints_at_anisotropy = with.log_evidence - posterior.log_evidence > hinted_evidence &&
                                 ellipse.ratio > hinted_ratio && spread_of_main(scan, whole) > hinted_spread;
  }
}

void note_sensors(const Scan& scan, const Summary& whole, const Maps& sensors, SpectralReport& report) {
  const auto scatter_of = [&](Flaw flaw, double unit,
                              double effect) -> std::optional<SpectralReport::Scatter> {
    const double sd = whole.figures(figure::sd_of(flaw));
    if (sd * effect < named_flaw) return std::nullopt;
    return SpectralReport::Scatter{sd * unit, sd * effect};
  };
  report.gains = scatter_of(gain, 1, 1);
  report.delays = scatter_of(delay, 1 / scan.record.slices.frequency, 1);
  report.shifts = scatter_of(shift, scan.record.slices.spacing, scan.model.wavenumber);
  report.sensors = scan.record.sensors.sum();
  report.samples = report.sensors * scan.grid.nt;
  report.faulty_sensors = std::ranges::count(sensors.at("faulty"), 1.0);
  const Cleaning& cleaning = scan.record.cleaning;
  report.wild_traces = cleaning.wild.size();
  report.glitches = cleaning.glitches;
  report.cluttered_traces = cleaning.cluttered;
  if (cleaning.spikes > chance_spikes * report.samples + few_spikes) report.spikes = cleaning.spikes;
}

void note_other_waves(const Scan& scan, const Summary& whole, SpectralReport& report) {
  if (const double share = whole.figures(figure::hum_share); share > named_hum) report.hum_share = share;
  if (const double share = whole.figures(figure::mode_share); share >= named_mode)
    report.other_modes = {static_cast<int>(whole.figures(figure::modes)), share,
                          whole.figures(figure::mode_ratio)};
  report.sources = source_centres({scan.grid.nx, scan.grid.ny}, whole.layers.col(layer::source));
}

void note_main_map(const Scan& scan, const Summary& whole, SpectralReport& report) {
  constexpr double open_sigma = SpectralReport::MainMap::open_sigma;
  const MapModel& main = scan.model.maps[scan.model.main];
  const Reals levels = whole.layers.col(layer::of_map(scan.model.main)),
              sigmas = whole.layers.col(layer::of_sigma(scan.model.main)).unaryExpr(&widened);
  const double level = median_of(levels), sigma = median_of(sigmas);
  report.main = {main.term.name, median_of(at_sensors(scan, sigmas)),
                 share_where(scan, !(sigmas.array() < open_sigma)), whole.figures(figure::given_miss)};
  if (!scan.model.is_wave) return;
  if (scan.grid.is_line()) report.aliased_speeds = aliased_speeds(scan.record.slices);
  const double speed = std::sqrt(main.unit * std::exp(scan.model.main_at(1, level))),
               spread = spread_of_main(scan, whole);
  if (scan.record.slices.all.front().places.empty())
    report.points_per_wavelength =
        speed / scan.frequency() / std::max(scan.grid.dx, scan.grid.is_line() ? 0 : scan.grid.dy);
  if (!(spread < std::max(uniform_spread, 1.5 * sigma)) || sigma > open_sigma) return;
  if (((levels.array() - level).abs() > (outstanding_sigmas * sigmas.array()).max(outstanding_level)).any())
    return;
  report.uniform_speed = {
      speed, speed / 2 * std::hypot(widened(std::sqrt(whole.figures(figure::level_variance))), spread / 2)};
}

}  // namespace

SpectralReport report_of(const Scan& scan, const Summary& whole, const Recovery& result) {
  const PhysicsPosterior posterior = posterior_of(scan.evidence, scan.prior);
  SpectralReport report;
  report.medium = scan.medium;
  note_slices(scan, report);
  note_fit(scan, whole, report);
  if (scan.model.is_wave)
    note_dispersion(scan.model, median_of(whole.layers.col(layer::of_map(scan.model.main))), posterior,
                    report);
  if (scan.model.laplacian != none) note_form(scan, whole, posterior, report);
  note_sensors(scan, whole, result.sensors, report);
  note_other_waves(scan, whole, report);
  if (scan.model.main != none) note_main_map(scan, whole, report);
  return report;
}

}  // namespace sdpinn::spectral
