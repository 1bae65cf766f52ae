#include "recover/spectral/open/readings.hpp"

#include <algorithm>

#include "recover/numerics/threads.hpp"

namespace sdpinn::spectral {
namespace {

// The floor on the variances, which is the lattices' own error, as a share of the power.
constexpr double least_variance = 1e-6;
constexpr double largest_variance_step = 5;  // the factor by which one step may change a variance
// The misfit of a sound sensor stays below this many of its standard errors.
constexpr double faulty_errors = 5;

Reals noise_of(const OpenProblem& problem, const OpenState& state, int j) {
  const FrequencySlice& slice = problem.data.all[j];
  const OpenVariances& variances = state.variances;
  Eigen::ArrayXd noise = slice.noise + variances.white(problem.frequency_of[j]) +
                         (problem.unrecorded.col(slice.recording) +
                          variances.of_loudness * problem.loudness.col(slice.recording) +
                          variances.of_leakage * leaked_power(slice))
                             .array();
  // What a sensor reads on top of a source depends on the source's shape, so that reading gets more noise.
  // Otherwise a seismic survey's geophone at the shot is called faulty.
  for (const PointSource& source : state.sources) {
    for (int i = 0; i < noise.size() && source.recording == slice.recording; ++i)
      noise(i) += std::norm(slice.u(i)) *
                  std::exp(-std::pow(
                      2 * distance_between(problem.sensors[i], source.place) / problem.domain.cell, 2));
  }
  return (slice.sensors.array() > 0).select(noise * variances.faultiness.array(), 1);
}

// The sum of squares that the data show for a variance, over the one expected if that variance were right.
struct Ratio {
  double seen = 0, expected = 0;

  void add(const Ratio& other) {
    seen += other.seen;
    expected += other.expected;
  }
  double value(double unabsorbed) const {
    return expected > 0
               ? std::clamp(seen / (expected * unabsorbed), 1 / largest_variance_step, largest_variance_step)
               : 1;
  }
};

}  // namespace

Readings::Readings(const OpenProblem& problem, const OpenState& state, const Responses& responses, int j)
    : noise(noise_of(problem, state, j)) {
  const FrequencySlice& slice = problem.data.all[j];
  const int f = problem.frequency_of[j], ring = static_cast<int>(problem.ring.size());
  std::vector<double> own;
  for (int k = 0; k < ring + std::ssize(state.sources); ++k) {
    if (k >= ring && state.sources[k - ring].recording != slice.recording) continue;
    places.push_back(k);
    own.push_back(k < ring ? state.variances.ring(k, slice.recording) * state.variances.ring_factor(f)
                           : state.sources[k - ring].variance);
  }
  own.push_back(state.variances.hum(f));
  variances = Eigen::Map<const Reals>(own.data(), std::ssize(own));
  flaws = slice.sensors.array() * (state.gains - Complex(0, slice.frequency) * state.delays).array().exp();
  Dense<Complex> columns(flaws.size(), variances.size());
  columns << flaws.asDiagonal() * responses.at(f)(Eigen::all, places).cast<Complex>(),
      slice.sensors.cast<Complex>();
  scales = (slice.sensors.sum() / (columns.colwise().squaredNorm().array() + 1e-300)).sqrt();
  columns *= scales.asDiagonal();

  whitener = (-noise).cast<Complex>().asDiagonal();
  ComplexBlas::subtract_square(columns * variances.cwiseSqrt().asDiagonal(), whitener);
  whitener = -whitener;
  if (!ComplexBlas::cholesky(whitener)) throw NoFit(Obstacle::diverged);
  ComplexBlas::invert_triangle(whitener);
  white = ComplexBlas::product(whitener, As::is, slice.u, As::is);
  weighted = ComplexBlas::product(whitener, As::adjoint, white, As::is);
  matches = ComplexBlas::product(columns, As::adjoint, weighted, As::is);
  strengths = ComplexBlas::product(whitener, As::is, columns, As::is).colwise().squaredNorm();
  const auto sources = std::ssize(places);
  wave = ComplexBlas::product(columns.leftCols(sources), As::is,
                              matches.cwiseProduct(variances).head(sources), As::is);
}

Reals Readings::precisions() const {
  return (flaws.array() != 0.0).select(whitener.colwise().squaredNorm().transpose(), 0);
}

std::vector<Readings> readings_of(const OpenProblem& problem, const OpenState& state,
                                  const Responses& responses) {
  std::vector<Readings> all(problem.slices_in(responses.frequencies()));
  parallel_for(static_cast<int>(all.size()), [&](int j) { all[j] = Readings(problem, state, responses, j); });
  return all;
}

double misfit_of(const std::vector<Readings>& readings) {
  double sum = 0;
  for (const Readings& own : readings)
    sum += own.white.squaredNorm() - 2 * own.whitener.diagonal().real().array().log().sum();
  return sum;
}

double freedom_of(const std::vector<Readings>& readings) {
  double sum = 0;
  for (const Readings& own : readings) sum += 2 * own.precisions().dot(own.noise);
  return sum;
}

void learn_variances(const OpenProblem& problem, const std::vector<Readings>& readings, double unabsorbed,
                     OpenState& state) {
  OpenVariances& variances = state.variances;
  const auto ring = static_cast<int>(problem.ring.size());
  std::vector<Ratio> of_ring(variances.ring.size()), of_sources(state.sources.size());
  std::vector<Ratio> of_factor(problem.frequencies()), of_hum = of_factor, of_white = of_factor;
  Ratio of_whole_ring, of_loudness, of_leakage;
  for (int j = 0; j < std::ssize(readings); ++j) {
    const Readings& own = readings[j];
    const FrequencySlice& slice = problem.data.all[j];
    const int f = problem.frequency_of[j];
    for (int k = 0; k < own.variances.size(); ++k) {
      const Ratio ratio{own.variances(k) * std::norm(own.matches(k)), own.variances(k) * own.strengths(k)};
      if (k < ring) {
        for (Ratio* sum : {&of_ring[slice.recording * ring + k], &of_factor[f], &of_whole_ring})
          sum->add(ratio);
      } else {
        (k < std::ssize(own.places) ? of_sources[own.places[k] - ring] : of_hum[f]).add(ratio);
      }
    }
    const Reals seen = own.weighted.cwiseAbs2().cwiseProduct(variances.faultiness),
                expected = own.precisions().cwiseProduct(variances.faultiness), leaked = leaked_power(slice);
    of_white[f].add({seen.sum(), expected.sum()});
    of_loudness.add({seen.dot(problem.loudness.col(slice.recording)),
                     expected.dot(problem.loudness.col(slice.recording))});
    of_leakage.add({seen.dot(leaked), expected.dot(leaked)});
  }
  // No variance falls so far that it could not come back.
  const auto update = [&](double& variance, const Ratio& ratio, double least = least_variance) {
    variance = std::max(variance * ratio.value(unabsorbed), least);
  };
  for (int k = 0; k < variances.ring.size(); ++k)
    update(variances.ring(k), of_ring[k], least_variance / ring);
  for (std::size_t k = 0; k < of_sources.size(); ++k) state.sources[k].variance *= of_sources[k].value(1);
  for (int f = 0; f < problem.frequencies(); ++f) {
    if (of_factor[f].expected > 0)
      variances.ring_factor(f) *= of_factor[f].value(unabsorbed) / of_whole_ring.value(unabsorbed);
    update(variances.hum(f), of_hum[f]);
    update(variances.white(f), of_white[f]);
  }
  update(variances.of_loudness, of_loudness);
  update(variances.of_leakage, of_leakage, 0.01);
}

void learn_faultiness(const std::vector<Readings>& readings, OpenState& state) {
  Eigen::ArrayXd seen = Eigen::ArrayXd::Zero(state.gains.size()), expected = seen + 1e-300;
  for (const Readings& own : readings) {
    seen += own.noise.array() * own.weighted.array().abs2();
    expected += own.noise.array() * own.precisions().array();
  }
  const Eigen::ArrayXd factors = state.variances.faultiness.array() * seen / expected;
  state.variances.faultiness =
      (factors > (1 + faulty_errors / (2 * expected.sqrt())).square()).select(factors, 1);
}

}  // namespace sdpinn::spectral
