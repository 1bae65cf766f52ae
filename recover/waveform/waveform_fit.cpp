#include "recover/waveform/waveform_fit.hpp"

#include <algorithm>
#include <numbers>

#include "common/wording.hpp"
#include "recover/inverse/lbfgs.hpp"
#include "recover/numerics/decompositions.hpp"
#include "recover/numerics/streams.hpp"
#include "recover/numerics/threads.hpp"
#include "recover/waveform/objective.hpp"

namespace sdpinn {
namespace {

// A gain in log probability below this, over a few iterations, ends a fit.
constexpr double tolerance = 0.1;
// The priors' own uncertainty, and the coupling between the maps, widen the posterior. On simulated media
// this factor on sigma brings about nine locations in ten within two sigma.
constexpr float sigma_widening = 1.25F;
// When the maps have about as many degrees of freedom as there are sensors, unresolved detail is aliased into
// them. Sigma grows by this share for each degree of freedom per sensor.
constexpr double widening_per_freedom = 1;
// The factor on the data's Jacobian by a map, for the information that is lost because the WaveState is free
// too.
constexpr float kept_sensitivity = 0.7F;
constexpr float least_c2 = 0.05F;         // in the problem's units, where it is near 1
constexpr double forcing_reach = 1.5;     // the forcing's top frequency, over the signal's
constexpr double least_forcing_band = 3;  // its least value, over the signal's RMS frequency

// The prior variance of a group of amplitudes, as learn_from() sets it.
constexpr float generous_variance = 6;        // it is this multiple of the group's variance above the noise
constexpr float least_noise_share = 0.1F;     // it is at least this share of the noise's variance
constexpr float most_over_square = 30;        // it is at most this multiple of the group's mean square
constexpr float least_state_variance = 0.1F;  // added to that limit, and to the first variances

constexpr float largest_fall = 100;  // the factor by which a group's prior weight may fall in one update
constexpr float largest_rise = 30;   // the factor by which it may rise

// The forcing's top frequency: above the signal's band, but within what the frames and the grid can carry.
double forcing_band(const Problem& problem, float max_c2) {
  const Grid& grid = problem.grid;
  const double grid_limit = 2 * std::sqrt(max_c2) * std::hypot(1 / grid.dx, grid.is_line() ? 0 : 1 / grid.dy);
  return std::min({std::max(forcing_reach * problem.top_frequency, least_forcing_band), grid_limit,
                   std::numbers::pi / grid.dt});
}

// For each amplitude, the sum over its group.
Vector group_sums(const std::vector<int>& groups, const Vector& values) {
  Vector sums = Vector::Zero(std::ranges::max(groups) + 1);
  for (Eigen::Index i = 0; i < values.size(); ++i) sums(groups[i]) += values(i);
  return sums(groups);
}

// Whether the prior's Hessian depends on the map.
bool moves_with_map(const MapPrior& prior) { return !is_gaussian(prior.kind) || prior.rank > 0; }

}  // namespace

Fit Fit::with_prior(std::size_t coefficient, const MapPrior& prior) const {
  Fit fit = *this;
  fit.priors[coefficient] = prior;
  if (!fit.posteriors.empty()) fit.posteriors[coefficient] = nullptr;
  return fit;
}

WaveformFitter::WaveformFitter(const Problem& problem, const WaveTerms& terms, const FirstGuess& guess,
                               const Scheme& scheme, float max_c2)
    : problem_(&problem),
      terms_(terms),
      domain_(problem.grid, std::max(scheme.order / 2, 2)),
      data_(domain_, problem.u),
      first_scheme_(scheme),
      max_c2_(max_c2),
      top_frequency_(forcing_band(problem, max_c2)),
      first_maps_(guess.maps) {
  for (const Summand& summand : problem.summands) {
    if (summand.coefficient == terms.alpha) alpha_gain_ = summand.factor;
  }
  first_maps_[terms.c2] = first_maps_[terms.c2].cwiseMax(least_c2).cwiseMin(max_c2);
  for (Matrix& map : first_maps_) map = without_rim(map);
  margin_ = medium_of(first_maps_);
  WaveSolver solver(domain_, scheme);
  solver.set_medium(margin_);
  Sampling sampling{domain_.margin, {}};
  for (int level = 0; level < solver.levels(); ++level)
    sampling.frames.push_back(static_cast<double>(level) / scheme.substeps);
  const StateBasis basis(domain_, scheme.substeps, top_frequency_);
  first_amplitudes_ = basis.amplitudes_of(solver.state_of(guess.field(sampling)));
  groups_ = basis.groups();
  const Vector mean_squares = group_sums(groups_, first_amplitudes_.cwiseAbs2())
                                  .cwiseQuotient(group_sums(groups_, Vector::Ones(basis.size())));
  state_weights_ = (2 * mean_squares.array() + least_state_variance).inverse();
  estimate_state_curvature();
}

Fit WaveformFitter::start(const std::vector<MapPrior>& priors) const {
  return {first_scheme_, priors, first_amplitudes_, first_maps_, {}};
}

void WaveformFitter::set_variance(double variance) {
  ++revision_;
  variance_ = variance;
}

void WaveformFitter::use_data(const Problem& problem) {
  ++revision_;
  const float growth =
      static_cast<float>(problem.sensors.size()) / static_cast<float>(problem_->sensors.size());
  for (Matrix& sensitivity : sensitivities_) sensitivity *= growth;
  state_curvature_ *= growth;
  problem_ = &problem;
  data_ = WaveData(domain_, problem.u);
}

WaveMedium WaveformFitter::medium_of(const Matrices& maps) const {
  WaveMedium medium{Matrix::Zero(domain_.rows, domain_.cols),
                    domain_.widened(without_rim(maps[terms_.c2])).cwiseMax(least_c2).cwiseMin(max_c2_)};
  if (terms_.alpha)
    medium.alpha = (alpha_gain_ * domain_.widened(without_rim(maps[*terms_.alpha]))).cwiseMax(0.0F);
  return medium;
}

void WaveformFitter::linearise(const Matrices& maps, const Matrix& field, Detail detail) {
  ++revision_;
  Sensitivity sensitivity =
      estimate_sensitivity(*problem_, domain_, first_scheme_, medium_of(maps), field, detail);
  sensitivities_.resize(maps.size());
  sensitivities_[terms_.c2] = std::move(sensitivity.c2);
  if (terms_.alpha) sensitivities_[*terms_.alpha] = sensitivity.alpha * (alpha_gain_ * alpha_gain_);
}

// Empirical Bayes. Each amplitude, with the prior's shrinkage undone, is its true value plus noise of
// variance 1 / curvature. A group that stands out from that noise gets a generous variance, and any other
// nearly none.
void WaveformFitter::learn_from(const Fit& fit) {
  ++revision_;
  margin_ = medium_of(fit.maps);
  const Vector curvature = state_curvature_.array() / static_cast<float>(variance_) + 1e-6F;
  const Vector unshrunk = fit.amplitudes.cwiseProduct(curvature + state_weights_).cwiseQuotient(curvature);
  const Vector counts = group_sums(groups_, Vector::Ones(curvature.size()));
  const Vector excess = group_sums(groups_, unshrunk.cwiseAbs2().cwiseProduct(curvature)) - 2 * counts -
                        (2 * counts).cwiseSqrt();
  const Vector variances = (generous_variance * excess)
                               .cwiseMax(least_noise_share * counts)
                               .cwiseQuotient(group_sums(groups_, curvature));
  // Amplitudes that the data hardly constrain would get a huge variance, so their size limits it.
  // With the limits on each update, that takes up to 30% off the error of alpha on the suite's `paper`.
  const Vector limits =
      most_over_square * group_sums(groups_, fit.amplitudes.cwiseAbs2()).cwiseQuotient(counts).array() +
      least_state_variance;
  state_weights_ = variances.cwiseMin(limits)
                       .cwiseInverse()
                       .cwiseMax(state_weights_ / largest_fall)
                       .cwiseMin(state_weights_ * largest_rise);
}

// The Hessian's diagonal by the amplitudes is the mean square of the gradient when the data are white noise.
void WaveformFitter::estimate_state_curvature() {
  constexpr int probes = 32;  // draws of the noise
  WaveSolver solver(domain_, first_scheme_);
  solver.set_medium(margin_);
  const StateBasis basis(domain_, first_scheme_.substeps, top_frequency_);
  Random random(0, stream::probes);
  WaveData noise = data_;
  for (float& value : noise.frames.reshaped<Eigen::RowMajor>()) {
    if (!std::isnan(value)) value = random.sign();
  }
  WaveState by_state;
  Vector gradient(basis.size()), unused(problem_->u.rows());
  state_curvature_ = Vector::Zero(basis.size());
  for (int probe = 0; probe < probes; ++probe) {
    // Flipping the signs of whole frames and whole sensors gives new noise from far fewer random numbers.
    Vector by_slot(noise.frames.cols());
    for (float& sign : by_slot) sign = random.sign();
    for (auto frame : noise.frames.rowwise()) frame.array() *= random.sign() * by_slot.transpose().array();
    solver.misfit(noise);
    solver.gradient(noise, by_state, unused.data(), unused.data());
    basis.expand_transposed(by_state, gradient.data());
    state_curvature_ += gradient.cwiseAbs2() / probes;
  }
}

Matrix WaveformFitter::covariance_root(const Fit& fit, std::size_t coefficient,
                                       const Matrix& sensitivity) const {
  const MapPenalty penalty(problem_->grid, problem_->coefficients[coefficient], fit.priors[coefficient]);
  // In single precision the Cholesky factorisation needs a slightly raised diagonal, and at times a far
  // higher one.
  for (int power = -6; power <= 0; ++power) {
    Matrix root = sensitivity * static_cast<float>(1 / variance_);
    penalty.add_curvature(fit.maps[coefficient], root);
    root.diagonal() *= static_cast<float>(1 + std::pow(10, power));
    if (invert_cholesky(root)) return root;
  }
  throw std::runtime_error(fmt::format("the refinement diverged; try {}", flag("method", "separable")));
}

void WaveformFitter::renew_posteriors(const std::vector<std::size_t>& coefficients, bool has_moved,
                                      Fit& fit) const {
  parallel_for(static_cast<int>(coefficients.size()), [&](int i) {
    const std::size_t k = coefficients[i];
    const Matrix root = covariance_root(fit, k, sensitivities_[k]);
    // Counting the degrees of freedom takes as long as the factorisation, and only a fit's last count is
    // read.
    const bool is_last = has_moved || !moves_with_map(fit.priors[k]);
    fit.posteriors[k] = std::make_shared<Posterior>(Posterior{
        Preconditioner(root), is_last ? trace_through(root, sensitivities_[k]) / variance_ : 0, revision_});
  });
}

Fit WaveformFitter::improve(Fit fit, int iterations) const {
  Objective objective(*this, fit);
  const Vector state_steps =
      (state_curvature_ / static_cast<float>(variance_) + state_weights_).cwiseInverse();
  const Eigen::Index locations = problem_->u.rows();
  Minimisation task{std::ref(objective),
                    [&](const Vector& in, Vector& out) {
                      const Eigen::Index first = state_steps.size();
                      out.head(first) = in.head(first).cwiseProduct(state_steps);
                      parallel_for(static_cast<int>(fit.maps.size()), [&](int k) {
                        fit.posteriors[k]->covariance.apply(&in(first + k * locations),
                                                            &out(first + k * locations));
                      });
                    },
                    iterations, tolerance};

  fit.posteriors.resize(fit.maps.size());
  std::vector<std::size_t> missing, moving;
  for (std::size_t k = 0; k < fit.maps.size(); ++k) {
    if (fit.posteriors[k] && fit.posteriors[k]->revision == revision_) continue;
    missing.push_back(k);
    if (moves_with_map(fit.priors[k])) moving.push_back(k);
  }
  renew_posteriors(missing, false, fit);
  const int rounds = moving.empty() ? 1 : 2;
  task.max_iterations = iterations / rounds;
  Vector x = Objective::pack(fit);
  for (int round = 0; round < rounds; ++round) {
    const Minimum minimum = minimise(task, x);
    fit.objective = minimum.value;
    fit.has_converged = minimum.iterations < task.max_iterations;
    objective.unpack(x, fit);
    renew_posteriors(moving, round + 1 == rounds, fit);
  }
  fit.misfit = objective.misfit(x);
  return fit;
}

Matrices WaveformFitter::sigmas(const Fit& fit) const {
  const Grid& grid = problem_->grid;
  // The sensitivity holds the WaveState fixed. A free state can mimic any change of a map on the rim, and
  // part of a change elsewhere.
  Matrix kept = Matrix::Zero(grid.nx, grid.ny);
  const int rim = grid.is_line() ? 0 : 1;
  kept.block(1, rim, grid.nx - 2, grid.ny - 2 * rim).setConstant(kept_sensitivity);
  const Vector weights = kept.reshaped<Eigen::RowMajor>();
  double freedom = 0;
  for (const auto& posterior : fit.posteriors) freedom += posterior->freedom;
  const auto inner =
      std::ranges::count_if(problem_->sensors, [&](int sensor) { return weights(sensor) > 0; });
  // A line is not widened for this: its sensors are few, but each gives many frequencies.
  const auto crowding = static_cast<float>(
      grid.is_line() ? 1 : 1 + widening_per_freedom * std::min(freedom / (inner + 1.0), 2.0));
  Matrices sigmas(fit.maps.size());
  parallel_for(static_cast<int>(sigmas.size()), [&](int k) {
    const Matrix sensitivity = weights.asDiagonal() * sensitivities_[k] * weights.asDiagonal();
    const Vector variances = covariance_root(fit, k, sensitivity).colwise().squaredNorm();
    sigmas[k] = variances.cwiseSqrt().reshaped<Eigen::RowMajor>(grid.nx, grid.ny) * crowding * sigma_widening;
  });
  return sigmas;
}

Matrix WaveformFitter::field(const Fit& fit) const {
  Objective objective(*this, fit);
  objective.misfit(Objective::pack(fit));
  return objective.solver().field();
}

}  // namespace sdpinn
