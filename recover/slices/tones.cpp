#include "recover/slices/tones.hpp"

#include "recover/slices/time_basis.hpp"

namespace sdpinn {
namespace {

// The cost grows as the cube of the frames, and in a longer record a Fourier transform parts the tones
// anyway.
constexpr int most_frames_for_tones = 600;
constexpr int most_tones = 8;  // a record with more is not taken for steady tones
// The most by which a steady tone's log amplitude may change over the record.
constexpr double most_change = 1;
constexpr double left_noise = 1.2;   // the tones may leave this many times the noise's power
constexpr double left_power = 0.02;  // plus this share of the record's power

// The inverse of adjoint(a) * a. Empty if the columns are not independent.
Dense<double> inverse_gram(const Dense<double>& a) {
  Dense<double> root = RealBlas::product(a, As::adjoint, a, As::is);
  if (!RealBlas::cholesky(root)) return {};
  RealBlas::invert_triangle(root);
  return RealBlas::product(root, As::adjoint, root, As::is);
}

// The complex rates per frame of the tones, and of transients from their onset. A shift by one frame maps the
// span of the tones and a constant to itself, and its eigenvalues give the rates.
std::vector<Complex> rates_in(const Dense<double>& components) {
  const Eigen::Index steps = components.rows() - 1;
  Dense<double> span(steps + 1, components.cols() + 1);
  span << components, Reals::Constant(steps + 1, 1 / std::sqrt(steps));
  const Dense<double> inverse = inverse_gram(span.topRows(steps));
  std::vector<Complex> rates;
  if (inverse.size() == 0) return rates;
  const Dense<double> overlaps =
      RealBlas::product(span.topRows(steps), As::adjoint, span.bottomRows(steps), As::is);
  for (const Complex turn : eigenvalues_of(RealBlas::product(inverse, As::is, overlaps, As::is))) {
    const Complex rate = std::log(turn);
    if (turn.imag() > 0 && rate.real() * static_cast<double>(steps) < most_change) rates.push_back(rate);
  }
  return rates;
}

}  // namespace

std::vector<FrequencySlice> steady_tones(const Observation& record, double noise_variance) {
  const int nt = record.grid.nt;
  if (nt > most_frames_for_tones) return {};
  const std::vector<Complex> rates = rates_in(principal_components(record, noise_variance).functions);
  const auto count = std::ssize(rates);
  if (count == 0 || count > most_tones) return {};
  Dense<double> waves = Dense<double>::Ones(nt, 2 * count + 1);
  for (int k = 0; k < count; ++k) {
    const Frame tone = (rates[k] * Reals::LinSpaced(nt, 0, nt - 1)).array().exp();
    waves.middleCols(2 * k, 2) << tone.real(), -tone.imag();
  }
  const Dense<double> inverse = inverse_gram(waves);
  if (inverse.size() == 0) return {};
  const Eigen::Map<const Dense<double>> all(record.u.data(), nt,
                                            static_cast<Eigen::Index>(record.grid.locations()));
  const Reals sensors = all.row(0).array().isFinite().cast<double>();
  Dense<double> traces = all.array().isFinite().select(all.rowwise() - all.colwise().mean(), 0);
  const Dense<double> amplitudes =
      RealBlas::product(inverse, As::is, RealBlas::product(waves, As::adjoint, traces, As::is), As::is);
  const double allowed = left_noise * noise_variance * nt * sensors.sum() + left_power * traces.squaredNorm();
  std::vector<FrequencySlice> slices;
  for (int k = 0; k < count; ++k) {
    if (rates[k].real() * nt < -most_change) continue;
    RealBlas::multiply(waves.middleCols(2 * k, 2), As::is, amplitudes.middleRows(2 * k, 2), As::is, traces,
                       -1, 1);
    FrequencySlice& slice = slices.emplace_back();
    const Complex rate = rates[k] / record.grid.dt;
    slice.u = (amplitudes.row(2 * k) + Complex(0, 1) * amplitudes.row(2 * k + 1)).transpose();
    slice.sensors = sensors;
    slice.rate = {1, rate, rate * rate};
    slice.frequency = rate.imag();
    slice.noise = noise_variance * inverse.diagonal().segment(2 * k, 2).sum();
  }
  if (!((traces.rowwise() - traces.colwise().mean()).squaredNorm() < allowed)) slices.clear();
  return slices;
}

}  // namespace sdpinn
