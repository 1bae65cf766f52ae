#include "recover/slices/time_basis.hpp"

#include <algorithm>

#include "recover/numerics/threads.hpp"

namespace sdpinn {
namespace {

// The weakest components are dropped, to save time, while together they hold under this share of the power.
constexpr double negligible_power = 1e-5;
constexpr Eigen::Index locations_at_a_time = 2048;

using Traces = Eigen::Map<const Dense<double>>;  // [nt, locations]

// A block of traces, each less its mean, and 0 where a trace is missing.
Dense<double> centred_traces(const Traces& traces, Eigen::Index first) {
  Dense<double> part = traces.middleCols(first, std::min(locations_at_a_time, traces.cols() - first));
  part.rowwise() -= part.colwise().mean().eval();
  return part.array().isFinite().select(part, 0);
}

Traces traces_of(const Observation& record) {
  return {record.u.data(), record.grid.nt, static_cast<Eigen::Index>(record.grid.locations())};
}

Dense<double> time_derivative(const Dense<double>& functions, double dt) {
  Dense<double> slopes(functions.rows(), functions.cols());
  for (Eigen::Index k = 0; k < functions.cols(); ++k)
    slopes.col(k) =
        derivative({static_cast<int>(functions.rows())}, functions.col(k).cast<Complex>(), 0).real() / dt;
  return slopes;
}

}  // namespace

TimeComponents principal_components(const Observation& record, double noise_variance) {
  const Traces traces = traces_of(record);
  const double sensors = std::max(traces.row(0).array().isFinite().cast<double>().sum(), 1.0);
  const Eigen::Index nt = traces.rows();
  Dense<double> covariance = Dense<double>::Zero(nt, nt);
  for (Eigen::Index first = 0; first < traces.cols(); first += locations_at_a_time)
    RealBlas::subtract_square(centred_traces(traces, first), covariance);
  const Reals variances = -RealBlas::diagonalise(covariance) / sensors;  // the largest first
  // The largest eigenvalue that white noise gives (Marchenko and Pastur, 1967).
  const double noise_edge = noise_variance * std::pow(1 + std::sqrt(static_cast<double>(nt) / sensors), 2);
  Eigen::Index count = (variances.array() > noise_edge).count();
  for (double tail = 0; count > 0 && tail + variances(count - 1) < negligible_power * variances.sum();
       --count)
    tail += variances(count - 1);
  count = std::min((count + 1) / 2 * 2, (nt - 1) / 2 * 2);
  return {covariance.leftCols(count), variances.head(count).cwiseMax(0)};
}

TimeBasis::TimeBasis(const Observation& record, double noise_variance) {
  const int nt = record.grid.nt;
  const Traces traces = traces_of(record);
  const Reals means = traces.colwise().mean(), sensors = means.array().isFinite().cast<double>();
  level_ = median_of(means);
  const auto [components, variances] = principal_components(record, noise_variance);
  const Dense<double> slopes = time_derivative(components, record.grid.dt);
  const std::array<Dense<Complex>, 2> derivatives{
      RealBlas::product(components, As::adjoint, slopes, As::is).cast<Complex>(),
      RealBlas::product(components, As::adjoint, time_derivative(slopes, record.grid.dt), As::is)
          .cast<Complex>()};
  // The eigenvalues of -i d/dt are frequencies, in pairs of either sign.
  Dense<Complex> turns = Complex(0, -0.5) * (derivatives[0] - derivatives[0].adjoint());
  const Eigen::Index pairs = components.cols() / 2;
  const Reals frequencies = ComplexBlas::diagonalise(turns).tail(pairs);
  functions_ = Dense<Complex>::Constant(nt, 1 + pairs, 1 / std::sqrt(nt));
  functions_.rightCols(pairs) =
      ComplexBlas::product(components.cast<Complex>(), As::is, turns.rightCols(pairs), As::is);

  slices_.resize(1 + pairs);
  for (FrequencySlice& slice : slices_) {
    slice.u.resize(traces.cols());
    slice.sensors = sensors;
    slice.noise = noise_variance;
  }
  slices_[0].u = (sensors.array() > 0).select((means.array() - level_) * std::sqrt(nt), 0).cast<Complex>();
  for (Eigen::Index k = 0; k < pairs; ++k) {
    FrequencySlice& slice = slices_[1 + k];
    slice.frequency = frequencies(k);
    // By least squares over the sensors.
    const Frame turn = turns.col(pairs + k), weighted = variances.cwiseProduct(turn);
    for (const int order : {1, 2})
      slice.rate[order] =
          turn.dot(derivatives[order - 1].lazyProduct(weighted)) / (turn.dot(weighted).real() + 1e-300);
  }
  Dense<double> parts(nt, 2 * pairs);
  parts << functions_.rightCols(pairs).real(), -functions_.rightCols(pairs).imag();
  parallel_for(static_cast<int>((traces.cols() - 1) / locations_at_a_time + 1), [&](int block) {
    const Eigen::Index first = block * locations_at_a_time;
    const Dense<double> sums = RealBlas::product(centred_traces(traces, first), As::adjoint, parts, As::is);
    for (Eigen::Index k = 0; k < pairs; ++k)
      slices_[1 + k].u.segment(first, sums.rows()) = sums.col(k) + Complex(0, 1) * sums.col(pairs + k);
  });
  fit_rates_of_means(record.grid.dt);
}

// The means of a record of few periods are waves too.
void TimeBasis::fit_rates_of_means(double dt) {
  FrequencySlice& means = slices_.front();
  const Lattice frames{static_cast<int>(functions_.rows())};
  for (Eigen::Index k = 1; k < functions_.cols(); ++k) {
    const Complex share = means.u.dot(slices_[k].u) / (means.u.squaredNorm() + 1e-300);
    Frame function = functions_.col(k);
    for (const int order : {1, 2}) {
      function = derivative(frames, function, 0) / dt;
      means.rate[order] += 2 * (share * functions_.col(0).dot(function)).real();
    }
  }
  means.frequency = std::sqrt(std::max(-means.rate[2].real(), 0.0));
}

Field TimeBasis::synthesise(const Eigen::Ref<const Dense<Complex>>& amplitudes) const {
  // Each function but the constant one stands for its conjugate too.
  Dense<Complex> functions = 2 * functions_;
  functions.col(0) = functions_.col(0);
  Field u(functions.rows() * amplitudes.cols(), level_);
  Eigen::Map<Dense<double>> traces(u.data(), functions.rows(), amplitudes.cols());
  RealBlas::multiply(functions.real(), As::is, amplitudes.real(), As::is, traces, 1, 1);
  RealBlas::multiply(functions.imag(), As::is, amplitudes.imag(), As::is, traces, -1, 1);
  return u;
}

}  // namespace sdpinn
