#include "recover/spectral/solver/variance_learning.hpp"

#include <algorithm>

#include "recover/numerics/threads.hpp"

namespace sdpinn::spectral {
namespace {

constexpr double largest_step = 30;  // the factor by which one step may change a variance
// Each slice's step in the model error is shrunk towards that of all slices, which counts as this many
// degrees of freedom.
constexpr double pooled_freedom = 3;
// The power to which that step is raised. MacKay's rule alone only creeps towards a model error of zero,
// and a lossless simulation then gets a false law of damping.
constexpr double model_error_boost = 1.5;
// A model error with this share of the noise's degrees of freedom may hide noise, so a Newton step is tried.
constexpr double hiding_freedom = 0.3;
constexpr double largest_fall = 0.9;  // the share by which the model error may fall in that step
constexpr double loose_window = 0.7;  // in nodes: the width over which a local model error is estimated
constexpr double loose_prior = 2;     // degrees of freedom, by which that estimate is shrunk to the usual one
constexpr double least_looseness = 3;    // a place is loosened if the estimate is this many times the median
constexpr double most_faultiness = 1e6;  // the largest factor on a sensor's noise
constexpr double most_looseness = 1e7;   // the largest factor on a row's model error

double stepped(double variance, double ratio, double least) {
  return std::clamp(variance * std::clamp(ratio, 1 / largest_step, largest_step), least, most_variance);
}

// The mean of `terms` squared errors of variance 1 passes this once in about e^rarity tries.
double chance_limit(double terms, double rarity) {
  return 1 + std::sqrt(2 * rarity / terms) + rarity / terms;
}

// A wide model error can absorb the noise too, and MacKay's rule then takes dozens of steps to tell them
// apart. This returns the factor on the noise after one Newton step in both variances, with the average
// information as its Hessian (Gilmour, Thompson and Cullis, 1995).
double noise_ratio_by_newton(const Lattice& lattice, const Field& field, const Reals& noise,
                             const Reals& model_error, double noise_excess, double model_error_excess) {
  const Frame of_noise = apply(lattice, field.task.equation.taps, noise.cwiseProduct(field.weighted_misses)),
              of_model_error = model_error.cwiseProduct(field.multipliers);
  Frame by_noise = of_noise, by_model_error = of_model_error;
  field.weigh(by_noise);
  field.weigh(by_model_error);
  const double noise2 = of_noise.dot(by_noise).real(), both = of_model_error.dot(by_noise).real(),
               model_error2 = of_model_error.dot(by_model_error).real(),
               determinant = noise2 * model_error2 - both * both;
  if (!(determinant > 0)) return 0;
  const double model_error_step =
      std::max((noise2 * model_error_excess - both * noise_excess) / determinant, -largest_fall);
  return 1 + (noise_excess - both * model_error_step) / noise2;
}

void learn_faultiness(const TileProblem& problem, const Fields& fields,
                      const std::vector<Precisions>& precisions, State& state) {
  const int nodes = problem.lattice().nodes();
  Eigen::ArrayXd squares = Eigen::ArrayXd::Zero(nodes), freedom = squares, terms = squares;
  for (int j = 0; j < problem.count(); ++j) {
    const Eigen::ArrayXd measured = (problem.data.all[j].sensors.array() > 0).cast<double>();
    squares += measured * fields[j].task.noise.array() * fields[j].weighted_misses.array().abs2();
    freedom += measured * fields[j].task.noise.array() * precisions[j].of_nodes.array();
    terms += measured;
  }
  for (int node = 0; node < nodes; ++node) {
    if (freedom(node) <= 0) continue;
    const double own = state.variances.faultiness(node) * squares(node) / freedom(node);
    const bool stands_out = own > chance_limit(terms(node), std::log(nodes) + 1);
    state.variances.faultiness(node) = stands_out ? std::min(own, most_faultiness) : 1;
  }
}

Reals learnt_looseness(const TileProblem& problem, const Fields& fields,
                       const std::vector<Precisions>& precisions, Loosening loosening, const State& state) {
  const Lattice rows = problem.lattice().of_rows();
  Reals squares = Reals::Zero(rows.nodes()), freedom = squares;
  for (int j = 0; j < problem.count(); ++j) {
    const Reals model_error = model_error_at(state, j);
    Reals own = fields[j].multipliers.cwiseAbs2();
    for (int row = 0; row < own.size() && loosening == Loosening::beyond_maps; ++row) {
      const Complex term =
          problem.data.all[j].rate[problem.model.time_order] * fields[j].u(problem.lattice().node_of(row));
      own(row) =
          2 * std::pow((std::conj(term) * fields[j].multipliers(row)).imag(), 2) / (std::norm(term) + 1e-30);
    }
    squares += model_error.cwiseProduct(own);
    freedom += model_error.cwiseProduct(precisions[j].of_rows);
  }
  Reals own = (window_sums(rows, squares.cwiseProduct(state.variances.looseness), loose_window).array() +
               loose_prior) /
              (window_sums(rows, freedom, loose_window).array() + loose_prior);
  // Against the median, so that a wide source does not hide behind the model error that it has raised.
  own /= median_of(own);
  return (own.array() > least_looseness).select(own.cwiseMin(most_looseness), 1);
}

}  // namespace

std::vector<Precisions> precisions_of(const Fields& fields) {
  std::vector<Precisions> precisions(fields.size());
  parallel_for(static_cast<int>(fields.size()), [&](int j) { precisions[j] = fields[j].precisions(); });
  return precisions;
}

double learn_variances(const TileProblem& problem, const Fields& fields,
                       const std::vector<Precisions>& precisions, Loosening loosening, State& state) {
  const Reals noise_before = state.variances.noise;
  const Reals looseness = loosening == Loosening::never
                              ? state.variances.looseness
                              : learnt_looseness(problem, fields, precisions, loosening, state);
  Reals model_error_squares(problem.count()), model_error_freedom(problem.count());
  parallel_for(problem.count(), [&](int j) {
    const Field& field = fields[j];
    const Reals noise = (problem.data.all[j].sensors.array() > 0 && state.variances.faultiness.array() == 1)
                            .select(field.task.noise, 0),
                model_error = model_error_at(state, j);
    const double squares = noise.dot(field.weighted_misses.cwiseAbs2()),
                 freedom = noise.dot(precisions[j].of_nodes);
    model_error_squares(j) = model_error.dot(field.multipliers.cwiseAbs2());
    model_error_freedom(j) = model_error.dot(precisions[j].of_rows);
    if (problem.data.all[j].stated_noise) return;
    double ratio = (squares + 0.1) / (freedom + 0.1);
    if (model_error_freedom(j) > hiding_freedom * freedom) {
      ratio = std::max(ratio,
                       noise_ratio_by_newton(problem.lattice(), field, noise, model_error, squares - freedom,
                                             model_error_squares(j) - model_error_freedom(j)));
    }
    state.variances.noise(j) = stepped(state.variances.noise(j), ratio, least_noise);
  });
  const double pooled = model_error_squares.sum() / std::max(model_error_freedom.sum(), 1e-300);
  for (int j = 0; j < problem.count(); ++j) {
    const double ratio =
        (model_error_squares(j) + pooled_freedom * pooled) / (model_error_freedom(j) + pooled_freedom);
    state.variances.model_error(j) =
        stepped(state.variances.model_error(j), std::pow(ratio, model_error_boost), least_model_error);
  }
  learn_faultiness(problem, fields, precisions, state);
  state.variances.looseness = looseness;
  return std::max(state.variances.noise.cwiseQuotient(noise_before).array().log().abs().mean(),
                  std::abs(std::log(pooled + 1e-9)));
}

}  // namespace sdpinn::spectral
