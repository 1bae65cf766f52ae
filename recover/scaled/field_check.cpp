#include "recover/scaled/field_check.hpp"

#include <algorithm>
#include <numbers>

#include "common/numerics/quantile.hpp"
#include "common/signal/spectrum.hpp"
#include "recover/scaled/misfit.hpp"

namespace sdpinn {

FieldCheck check_field(const Problem& problem, const Matrix& field, std::span<const int> left_out) {
  const Matrix silence = Matrix::Zero(problem.u.rows(), problem.u.cols());
  const auto signal_at = [&](std::span<const int> sensors) {
    return std::max(mean_square_miss(problem, silence, sensors) - problem.noise_variance, 1e-12);
  };
  const std::span<const int> judges = left_out.empty() ? problem.sensors : left_out;
  const Vector misses = misses_at(problem, field, problem.sensors).rowwise().squaredNorm() /
                        static_cast<float>(problem.grid.nt);
  Eigen::Index worst = 0;
  const double largest = misses.maxCoeff(&worst);
  return {.is_prediction = !left_out.empty(),
          .misfit = mean_square_miss(problem, field, judges),
          .signal = signal_at(judges),
          .noise = problem.noise_variance,
          .worst_location = problem.sensors[worst],
          .worst_misfit = largest,
          .usual_misfit = median_of(misses),
          .whole_signal = signal_at(problem.sensors),
          .field_unit = problem.field_unit,
          .points_per_wavelength =
              2 * std::numbers::pi / (problem.wavenumber * std::max(problem.grid.dx, problem.grid.dy)),
          .has_signal = problem.has_signal,
          .has_offsets = problem.has_offsets};
}

BandMisfit band_misfit(const Observation& record, const Field& fitted) {
  Observation misses = record;
  std::ranges::transform(record.u, fitted, misses.u.begin(), std::minus());
  const Spectrum signal = mean_spectrum(record), missed = mean_spectrum(misses);
  const double floor = summarise_spectrum(record).noise_variance;
  double weights = 0, of_signal = 1e-300, of_misses = 0;
  for (std::size_t bin = 1; bin < signal.power.size(); ++bin) {
    const double weight = std::max(signal.power[bin] - 2 * floor, 0.0);
    weights += weight;
    of_signal += weight * signal.power[bin];
    of_misses += weight * missed.power[bin];
  }
  return {std::sqrt(of_misses / of_signal), std::sqrt(weights * floor / of_signal)};
}

}  // namespace sdpinn
