#include "recover/scaled/problem.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <numeric>

#include "common/equation.hpp"
#include "common/signal/wavenumber.hpp"

namespace sdpinn {
namespace {

constexpr double two_pi = 2 * std::numbers::pi;
constexpr float unknown = std::numeric_limits<float>::quiet_NaN();
// The unit of a term other than the leading one, over its natural unit. Such terms are corrections: a damping
// of omega / 3 is already strong.
constexpr double minor_gain = 1.0 / 3;

class Mean {
 public:
  void add(double value) {
    if (!std::isfinite(value)) return;
    sum_ += value;
    ++count_;
  }
  double value(double fallback = 0) const { return count_ > 0 ? sum_ / count_ : fallback; }

 private:
  double sum_ = 0, count_ = 0;
};

// Scales keep 20 bits, so that the last digits of the input, which depend on its units, do not reach the
// training.
double rounded(double value) {
  int exponent = 0;
  const double mantissa = std::frexp(value, &exponent);
  return std::ldexp(std::round(std::ldexp(mantissa, 20)), exponent - 20);
}

std::vector<Summand> summands_of(Derivative derivative, bool is_line) {
  const auto of = [](int x, int y, int t) { return Summand{Summand::left_side, 1, x, y, t}; };
  switch (derivative) {
    case Derivative::u:
      return {of(0, 0, 0)};
    case Derivative::x:
      return {of(1, 0, 0)};
    case Derivative::y:
      return {of(0, 1, 0)};
    case Derivative::t:
      return {of(0, 0, 1)};
    case Derivative::xx:
      return {of(2, 0, 0)};
    case Derivative::yy:
      return {of(0, 2, 0)};
    case Derivative::tt:
      return {of(0, 0, 2)};
    case Derivative::xy:
      return {of(1, 1, 0)};
    case Derivative::xt:
      return {of(1, 0, 1)};
    case Derivative::yt:
      return {of(0, 1, 1)};
    case Derivative::laplacian:
    case Derivative::divergence:  // add_terms adds its slopes
      break;
  }
  return is_line ? std::vector{of(2, 0, 0)} : std::vector{of(2, 0, 0), of(0, 2, 0)};
}

Summand orders_of(Derivative derivative) { return summands_of(derivative, true).front(); }
int spatial_order(Derivative derivative) { return orders_of(derivative).x + orders_of(derivative).y; }

// NaN where nothing was measured.
std::vector<double> trace_means(const Observation& observation) {
  const Grid& grid = observation.grid;
  std::vector<double> means(grid.locations());
  for (std::size_t location = 0; location < means.size(); ++location) {
    Mean mean;
    for (int t = 0; t < grid.nt; ++t) mean.add(observation.u[location * grid.nt + t]);
    means[location] = mean.value(unknown);
  }
  return means;
}

// Whether the means of neighbouring traces differ by more than the field itself would make them. `periods`
// counts those in the record, and is 0 for a field that does not oscillate.
bool finds_offsets(const Observation& observation, const std::vector<double>& means, double periods) {
  const Grid& grid = observation.grid;
  Mean mean_jump, wave_jump, mean_spread, level;
  for (const double mean : means) level.add(mean);
  for (std::size_t a = 0; a < means.size(); ++a) {
    if (std::isnan(means[a])) continue;
    mean_spread.add(std::pow(means[a] - level.value(), 2));
    std::size_t b = a + 1;
    while (b < means.size() && std::isnan(means[b])) ++b;
    if (b == means.size() || (!grid.is_line() && a / grid.ny != b / grid.ny)) continue;
    mean_jump.add(std::pow(means[a] - means[b], 2));
    for (int t = 0; t < grid.nt; ++t) {
      wave_jump.add(
          std::pow(observation.u[a * grid.nt + t] - means[a] - observation.u[b * grid.nt + t] + means[b], 2));
    }
  }
  // A field that does not oscillate has a mean of its own, but a smooth one.
  if (periods == 0) return mean_jump.value() > std::max(mean_spread.value(), 3 * wave_jump.value() / grid.nt);
  return mean_jump.value() > (8 / std::pow(two_pi * periods, 2) + 3.0 / grid.nt) * wave_jump.value();
}

// The RMS of u_t over that of u. A spectrum would miss the slow drift that makes up a diffusing field.
double rate_of_change(const Matrix& u, double noise_variance, double dt) {
  const Eigen::Index lag = std::max<Eigen::Index>(u.cols() / 10, 1);
  Mean change;
  for (Eigen::Index row = 0; row < u.rows(); ++row) {
    for (Eigen::Index t = lag; t < u.cols(); ++t) change.add(std::pow(u(row, t) - u(row, t - lag), 2));
  }
  const double signal = std::max({change.value() - 2 * noise_variance, 0.02 * change.value(), 1e-12});
  return std::sqrt(signal) / (static_cast<double>(lag) * dt);
}

void take_field(const Observation& observation, const Equation& equation, bool scaling, Problem& problem) {
  const Grid& grid = observation.grid;
  std::vector<double> zeros = trace_means(observation);
  Mean level, square;
  for (std::size_t location = 0; location < zeros.size(); ++location) {
    if (!std::isnan(zeros[location])) problem.sensors.push_back(static_cast<int>(location));
    level.add(zeros[location]);
  }
  const bool shift_matters = has_derivative(equation, Derivative::u);
  problem.field_zero = scaling && !shift_matters ? level.value() : 0;
  if (!problem.has_offsets) std::ranges::fill(zeros, problem.field_zero);

  double peak = 0;
  for (std::size_t i = 0; i < observation.u.size(); ++i) {
    const double value = observation.u[i] - zeros[i / grid.nt];
    square.add(value * value);
    if (std::isfinite(value)) peak = std::max(peak, std::abs(value));
  }
  if (peak == 0) throw InputError("the field is constant, so it says nothing of the medium");
  problem.field_unit = scaling ? std::sqrt(square.value()) : peak;
  problem.u.resize(static_cast<Eigen::Index>(grid.locations()), grid.nt);
  for (Eigen::Index i = 0; i < problem.u.size(); ++i) {
    const double value = (observation.u[i] - zeros[i / grid.nt]) / problem.field_unit;
    problem.u(i) = std::isfinite(value) ? static_cast<float>(value) : unknown;
  }
}

double mean_given(const Observation& observation, const std::string& name) {
  Mean mean;
  if (observation.given.contains(name)) {
    for (const double value : observation.given.at(name)) mean.add(value);
  }
  return mean.value(unknown);
}

// The length that brings the leading coefficient to 1: from its given values, or else from the wavelength.
double choose_length_unit(const Observation& observation, const Equation& equation, const Term& leading,
                          double time_unit, double wavenumber) {
  const int space = spatial_order(leading.derivative) - spatial_order(equation.left);
  const int time = orders_of(equation.left).t - orders_of(leading.derivative).t;
  const double given = std::abs(mean_given(observation, leading.name));
  return space > 0 && given > 0 ? std::pow(given * std::pow(time_unit, time), 1.0 / space) : 1 / wavenumber;
}

void add_terms(const Observation& observation, const Equation& equation, const Term& leading, bool scaling,
               Problem& problem) {
  const Grid& grid = observation.grid;
  problem.summands = summands_of(equation.left, grid.is_line());
  for (const Term& term : equation.terms) {
    Coefficient coefficient;
    coefficient.term = term;
    coefficient.leading = spatial_order(term.derivative) == spatial_order(leading.derivative);
    const double gain = coefficient.leading || !scaling ? 1 : minor_gain;
    coefficient.unit =
        gain * std::pow(problem.time_unit, orders_of(term.derivative).t - orders_of(equation.left).t) *
        std::pow(problem.length_unit, spatial_order(term.derivative) - spatial_order(equation.left));
    coefficient.given = Matrix::Constant(grid.nx, grid.ny, unknown);
    if (observation.given.contains(term.name)) {
      const Map& given = observation.given.at(term.name);
      for (Eigen::Index i = 0; i < coefficient.given.size(); ++i) {
        coefficient.given(i) = static_cast<float>(given[i] / coefficient.unit);
      }
    }
    const double given = mean_given(observation, term.name) / coefficient.unit;
    const double guess = term.sign == Sign::any ? 0 : coefficient.leading ? 1 : 0.01;
    coefficient.level = static_cast<float>(std::isfinite(given)              ? given
                                           : term.sign == Sign::non_positive ? -guess
                                                                             : guess);
    for (Summand summand : summands_of(term.derivative, grid.is_line())) {
      summand.coefficient = static_cast<int>(problem.coefficients.size());
      summand.factor = static_cast<float>(-term.factor * gain);
      problem.summands.push_back(summand);
    }
    for (int axis = 0; term.derivative == Derivative::divergence && axis < (grid.is_line() ? 1 : 2); ++axis) {
      const auto slope = static_cast<int>(equation.terms.size() + problem.slopes.size());
      problem.summands.push_back({slope, static_cast<float>(-term.factor * gain), 1 - axis, axis, 0});
      problem.slopes.push_back({static_cast<int>(problem.coefficients.size()), axis});
    }
    problem.coefficients.push_back(std::move(coefficient));
  }
}

}  // namespace

bool has_offsets(const Observation& observation, const Equation& equation, const SpectrumSummary& spectrum) {
  const double periods = spectrum.rms_frequency * observation.grid.nt * observation.grid.dt;
  return finds_offsets(observation, trace_means(observation),
                       has_derivative(equation, Derivative::tt) ? periods : 0);
}

Problem make_problem(const Observation& observation, const Equation& equation, bool scaling) {
  const Grid& grid = observation.grid;
  const SpectrumSummary spectrum = summarise_spectrum(observation);
  Problem problem;
  const bool oscillates = problem.oscillates = has_derivative(equation, Derivative::tt);
  problem.has_offsets = scaling && has_offsets(observation, equation, spectrum);
  take_field(observation, equation, scaling, problem);
  problem.has_signal = spectrum.has_signal;
  problem.noise_variance = spectrum.noise_variance / std::pow(problem.field_unit, 2);
  problem.noise_variance = rounded(std::max(problem.noise_variance, 1e-10));

  const auto estimate = estimate_wavenumber(observation, spectrum);
  const double wavenumber = estimate ? estimate->rms_wavenumber : two_pi / (grid.nx * grid.dx);
  const Term& leading =
      *std::ranges::max_element(equation.terms, {}, [](auto& t) { return spatial_order(t.derivative); });
  if (scaling) {
    const double frequency = oscillates ? two_pi * spectrum.rms_frequency
                                        : rate_of_change(problem.u, problem.noise_variance, grid.dt);
    problem.time_unit = grid.dt / rounded(grid.dt * frequency);
    const double length = choose_length_unit(observation, equation, leading, problem.time_unit, wavenumber);
    problem.length_unit = grid.dx / rounded(grid.dx / length);
  }
  problem.grid = grid;
  problem.grid.dx = rounded(grid.dx / problem.length_unit);
  problem.grid.dy = grid.is_line() ? problem.grid.dx : rounded(grid.dy / problem.length_unit);
  problem.grid.dt = rounded(grid.dt / problem.time_unit);
  problem.top_frequency = rounded(two_pi * spectrum.band.high * problem.time_unit);
  problem.wavenumber = rounded(wavenumber * problem.length_unit);
  add_terms(observation, equation, leading, scaling, problem);
  return problem;
}

Sampling every_frame(const Grid& grid) {
  Sampling sampling{0, std::vector<double>(grid.nt)};
  std::iota(sampling.frames.begin(), sampling.frames.end(), 0.0);
  return sampling;
}

Problem without_sensors(Problem problem, const std::vector<int>& sensors) {
  for (const int sensor : sensors) {
    problem.u.row(sensor).setConstant(unknown);
    std::erase(problem.sensors, sensor);
  }
  return problem;
}

Matrices scale_maps(const Problem& problem, const Maps& maps) {
  Matrices scaled;
  if (maps.empty()) return scaled;
  for (const Coefficient& coefficient : problem.coefficients) {
    const Map& map = maps.at(coefficient.term.name);
    scaled.emplace_back((Eigen::Map<const Eigen::VectorXd>(map.data(), std::ssize(map)) / coefficient.unit)
                            .cast<float>()
                            .reshaped<Eigen::RowMajor>(problem.grid.nx, problem.grid.ny));
  }
  return scaled;
}

Matrix scale_field(const Problem& problem, const Field& u) {
  const Eigen::Map<const Eigen::ArrayXd> values(u.data(), std::ssize(u));
  return ((values - problem.field_zero) / problem.field_unit)
      .cast<float>()
      .reshaped<Eigen::RowMajor>(values.size() / problem.u.cols(), problem.u.cols());
}

Maps restore_maps(const Problem& problem, const Matrices& maps) {
  Maps restored;
  for (std::size_t k = 0; k < maps.size(); ++k) {
    Map& map = restored[problem.coefficients[k].term.name];
    map.assign(maps[k].data(), maps[k].data() + maps[k].size());
    for (double& value : map) value *= problem.coefficients[k].unit;
  }
  return restored;
}

Field restore_field(const Problem& problem, const Matrix& u) {
  Field field(u.data(), u.data() + u.size());
  for (double& value : field) value = value * problem.field_unit + problem.field_zero;
  return field;
}

void clip_to_signs(const Problem& problem, Matrices& maps) {
  for (std::size_t k = 0; k < maps.size(); ++k) {
    const Sign sign = problem.coefficients[k].term.sign;
    if (sign == Sign::non_negative) maps[k] = maps[k].cwiseMax(0.0F);
    if (sign == Sign::non_positive) maps[k] = maps[k].cwiseMin(0.0F);
  }
}

}  // namespace sdpinn
