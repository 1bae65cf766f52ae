#include "recover/direct/dispersion.hpp"

#include <numbers>

#include "common/mask.hpp"
#include "recover/wavenumber_analysis/other_mode.hpp"

namespace sdpinn::direct {
namespace {

constexpr double patch_side = 8;  // in units of 1 / k: the map's errors are independent beyond it
constexpr float most_band_normalised_residual = 0.25F;  // where the support falls to 0.5

double frequency_at(double level) { return std::exp(level) / (2 * std::numbers::pi); }

double speed_at(double level, double log_k2, double spacing) {
  return std::exp(level - log_k2 / 2) * spacing;
}

}  // namespace

DispersionCurve curve_of_bands(const analysis::WavenumberAnalysis& analysis, double spacing) {
  const Flags supported =
      analysis.inner && support_of(analysis, analysis.first.normalised_residual) >= least_support;
  DispersionCurve curve;
  for (std::size_t b = 0; b < analysis.bands.size(); ++b) {
    const analysis::BandMap& band = analysis.first.bands[b];
    const double level = analysis.bands[b].level;
    curve.frequency.push_back(frequency_at(level));
    curve.speed.push_back(speed_at(level, quantile_where(band.log_k2, supported, 0.5), spacing));
    // Signal that is no wave biases a band's speed, and averaging over places does not remove a bias.
    curve.sigma.push_back(curve.speed.back() * quantile_where(band.normalised_residual, supported, 0.5) / 4);
  }
  return curve;
}

DispersionCurve curve_of(const analysis::WavenumberAnalysis& analysis, const Fit& fit, double spacing,
                         double scale) {
  const Flags supported = fit.support >= least_support;
  const Values median = Values::Constant(1, quantile_where(fit.map, supported, 0.5));
  const double patches = supported.count() * analysis.box.cell_size() /
                         std::pow(patch_side * analysis.first.reach, analysis.box.axes);
  const double level_sigma =
      quantile_where(fit.map_sigma, supported, 0.5) / std::sqrt(std::max(patches, 1.0));
  DispersionCurve curve;
  for (const auto& [level, value, sigma] : fit.law.learnt().points()) {
    curve.frequency.push_back(frequency_at(level));
    curve.speed.push_back(std::sqrt(scale) * speed_at(level, fit.law.log_k2(level, median)(0), spacing));
    curve.sigma.push_back(curve.speed.back() / 2 * std::hypot(sigma, level_sigma));
  }
  return curve;
}

LocalDispersion local_dispersion_of(const analysis::WavenumberAnalysis& analysis, const Fit& fit,
                                    double spacing) {
  LocalDispersion local;
  for (std::size_t b = 0; b < analysis.bands.size(); ++b) {
    const analysis::BandMap& band = analysis.first.bands[b];
    const double level = analysis.bands[b].level;
    // The sharper fit shows how far the wavenumber analysis has blurred the map.
    const Values blur =
        analysis.first.law.log_k2(level, fit.map) - analysis.first.law.log_k2(level, analysis.first.map);
    const Values sigma = (band.sigma.square() + blur.square() + fit.map_sigma.square() +
                          (band.normalised_residual / 2).square())
                             .sqrt();
    Map &speeds = local.speed.emplace_back(), &sigmas = local.sigma.emplace_back();
    for (Eigen::Index i = 0; i < sigma.size(); ++i) {
      const bool has_wave =
          band.normalised_residual(i) < most_band_normalised_residual && fit.support(i) >= least_support;
      speeds.push_back(has_wave ? speed_at(level, band.log_k2(i), spacing) : NAN);
      sigmas.push_back(speeds.back() / 2 * std::hypot(sigma(i), least_map_sigma));
    }
    local.frequency.push_back(frequency_at(level));
  }
  return local;
}

std::vector<DispersionCurve> other_modes_of(const analysis::WavenumberAnalysis& analysis, double spacing) {
  DispersionCurve curve;
  for (const auto& [omega, wavenumber] : analysis::find_other_mode(analysis)) {
    curve.frequency.push_back(frequency_at(std::log(omega)));
    curve.speed.push_back(omega / wavenumber * spacing);
  }
  return curve.frequency.empty() ? std::vector<DispersionCurve>() : std::vector{curve};
}

}  // namespace sdpinn::direct
