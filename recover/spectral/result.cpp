#include "recover/spectral/result.hpp"

#include <algorithm>

namespace sdpinn::spectral {
namespace {

// The stencils' error in the logarithm of the main map. The posterior takes them for exact.
constexpr double stencil_error = 1e-3;
constexpr int fewest_curve_points = 16;

Map to_map(const Reals& values) { return {values.begin(), values.end()}; }

void add_map(const Scan& scan, const Summary& whole, int k, const Maps& given, Recovery& recovery) {
  const auto& [term, unit, knot_spacing] = scan.model.maps[k];
  Reals values = unit * whole.layers.col(layer::of_map(k)), sigma = whole.layers.col(layer::of_sigma(k));
  if (k == scan.model.main) {
    values = unit * whole.layers.col(layer::of_map(k)).array().exp();
    sigma = sigma.unaryExpr(&widened).cwiseProduct(values.cwiseAbs());
  } else {
    sigma *= std::abs(unit);
  }
  // Complex data in the opposite sign convention show only as a wave that grows, so the sign is turned.
  if (k == scan.model.loss && !scan.options.knows_sign && median_of(values) < 0) values = -values;
  if (term.sign == Sign::non_negative) values = (values.array() < 0).select(0, values);
  if (term.sign == Sign::non_positive) values = (values.array() > 0).select(0, values);
  if (given.contains(term.name)) {
    const Eigen::Map<const Reals> known(given.at(term.name).data(), values.size());
    values = known.array().isFinite().select(known, values);
    sigma = known.array().isFinite().select(0, sigma);
  }
  recovery.maps[term.name] = to_map(values);
  recovery.sigma[term.name] = to_map(sigma);
}

// The slices' own frequencies if they are steady tones, and otherwise evenly spaced ones over their band.
std::vector<double> curve_frequencies(const Scan& scan) {
  std::vector<double> own;
  for (const FrequencySlice& slice : scan.record.slices.all) {
    if (!slice.is_mean()) own.push_back(slice.frequency);
  }
  std::ranges::sort(own);
  own.erase(std::unique(own.begin(), own.end()), own.end());
  if (own.size() < 2 || scan.record.slices.all.front().leakage[1].size() == 0) return own;
  return to_map(Reals::LinSpaced(std::max<Eigen::Index>(std::ssize(own), fewest_curve_points), own.front(),
                                 own.back()));
}

// The other modes' dispersion curves, each at the slices in which that mode is not faint.
std::vector<DispersionCurve> other_curves_of(const Scan& scan) {
  constexpr double faintest = 0.02;  // a mode's variance in a slice, as a share of its largest
  const FrequencySlices& slices = scan.record.slices;
  std::vector<DispersionCurve> curves;
  for (const Mode& mode : scan.other_modes) {
    std::map<double, double> speeds;
    for (int j = 0; j < std::ssize(slices.all); ++j) {
      const double omega = slices.all[j].frequency * slices.frequency;
      if (mode.variance(j) >= faintest * mode.variance.maxCoeff() && !slices.all[j].is_mean())
        speeds.emplace(slices.all[j].frequency * scan.frequency(),
                       omega * slices.spacing / mode.wavenumber(j));
    }
    DispersionCurve& curve = curves.emplace_back();
    for (const auto& [frequency, speed] : speeds) {
      curve.frequency.push_back(frequency);
      curve.speed.push_back(speed);
    }
  }
  return curves;
}

Maps sensors_of(const Scan& scan, const Summary& whole) {
  const auto where_measured = [&](const Reals& values) {
    return to_map((scan.record.sensors.array() > 0).select(values, NAN));
  };
  const FrequencySlices& slices = scan.record.slices;
  Maps sensors{{"gain", where_measured(whole.layers.col(layer::gain).array().exp())},
               {"delay", where_measured(whole.layers.col(layer::delay) / slices.frequency)},
               {"faulty", where_measured(whole.layers.col(layer::faulty).array().round())}};
  for (const std::size_t node : scan.record.cleaning.wild) sensors["faulty"][node] = 1;
  if (whole.figures(figure::sd_of(shift)) == 0) return sensors;
  sensors["shift_x"] = where_measured(whole.layers.col(layer::shift_x) * slices.spacing);
  if (!scan.grid.is_line())
    sensors["shift_y"] = where_measured(whole.layers.col(layer::shift_y) * slices.spacing);
  return sensors;
}

}  // namespace

double widened(double sigma) { return std::hypot(sigma, stencil_error); }

DispersionCurve curve_of(const Scan& scan, const Summary& whole) {
  const Model& model = scan.model;
  const PhysicsPosterior physics = posterior_of(scan.evidence, scan.prior);
  const auto variance_of = [&](const Reals& weights) { return weights.dot(physics.covariance * weights); };
  const double level = median_of(whole.layers.col(layer::of_map(model.main)));
  // The speed is known best at the dominant frequency, and there its error is independent of the slope's.
  const Reals at_best = model.dispersion_weights(scan.record.dominant);
  const double level_variance = whole.figures(figure::level_variance);
  const double least_variance = std::max(level_variance - variance_of(at_best), level_variance / 10);
  DispersionCurve curve;
  for (const double frequency : curve_frequencies(scan)) {
    const Reals weights = model.dispersion_weights(frequency);
    const double speed = std::sqrt(model.maps[model.main].unit *
                                   std::exp(model.main_at(frequency, level) - weights.dot(physics.mean)));
    curve.frequency.push_back(frequency * scan.frequency());
    curve.speed.push_back(speed);
    curve.sigma.push_back(
        speed / 2 *
        widened(std::sqrt(least_variance + scan.record.slices.overlap * variance_of(weights - at_best))));
  }
  return curve;
}

Recovery result_of(const Scan& scan, const Summary& whole) {
  Recovery recovery;
  recovery.grid = scan.grid;
  for (int k = 0; k < std::ssize(scan.model.maps); ++k) add_map(scan, whole, k, scan.given, recovery);
  if (scan.model.is_wave) recovery.dispersion = curve_of(scan, whole);
  if (whole.figures(figure::mode_share) >= named_mode) recovery.other_modes = other_curves_of(scan);
  recovery.sensors = sensors_of(scan, whole);
  recovery.slack = to_map(whole.layers.col(layer::residual));
  return recovery;
}

}  // namespace sdpinn::spectral
