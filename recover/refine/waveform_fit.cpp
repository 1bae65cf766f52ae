#include "recover/refine/waveform_fit.hpp"

#include <algorithm>
#include <numbers>

#include "recover/decompositions.hpp"
#include "recover/knob.hpp"
#include "recover/refine/kernels.hpp"
#include "recover/refine/lbfgs.hpp"
#include "recover/refine/sensitivity.hpp"
#include "recover/streams.hpp"
#include "recover/threads.hpp"

namespace sdpinn {
namespace {

// The solver's own bounds; the priors keep a fit well inside them.
constexpr float min_c2 = 0.01F, min_alpha = -0.3F;

// Above the signal's band, but within what the frames and the grid can carry.
double forcing_band(const Problem& problem, float max_c2) {
  const Grid& grid = problem.grid;
  const double grid_limit = 2 * std::sqrt(max_c2) * std::hypot(1 / grid.dx, grid.is_line() ? 0 : 1 / grid.dy);
  return std::min(
      {std::max(knob("FB", 1.5) * problem.top_frequency, 3.0), grid_limit, std::numbers::pi / grid.dt});
}

// Rim nodes have hardly an equation of their own, so their inner neighbours are the better guess.
Matrix without_rim(Matrix map) {
  const Eigen::Index nx = map.rows(), ny = map.cols();
  map.row(0) = map.row(1);
  map.row(nx - 1) = map.row(nx - 2);
  if (ny == 1) return map;
  map.col(0) = map.col(1);
  map.col(ny - 1) = map.col(ny - 2);
  return map;
}

// For each amplitude, the sum over its group.
Vector group_sums(const std::vector<int>& groups, const Vector& values) {
  Vector sums = Vector::Zero(std::ranges::max(groups) + 1);
  for (Eigen::Index i = 0; i < values.size(); ++i) sums(groups[i]) += values(i);
  return sums(groups);
}

// trace(X H X') for a lower triangular X, by strips that leave out most of its zeros.
double trace_through(const Matrix& x, const Matrix& h) {
  constexpr Eigen::Index strip = 128;
  double trace = 0;
  for (Eigen::Index first = 0; first < x.rows(); first += strip) {
    const Eigen::Index rows = std::min(strip, x.rows() - first), cols = first + rows;
    const auto part = x.block(first, 0, rows, cols);
    trace += product(part, h.topLeftCorner(cols, cols)).cwiseProduct(part).sum();
  }
  return trace;
}

}  // namespace

std::optional<WaveTerms> wave_terms(const Equation& equation) {
  std::optional<int> c2, alpha;
  for (int k = 0; k < std::ssize(equation.terms); ++k) {
    const Term& term = equation.terms[k];
    if (term.derivative == Derivative::laplacian && term.factor == 1 && term.sign != Sign::non_positive &&
        !c2) {
      c2 = k;
    } else if (term.derivative == Derivative::t && term.factor == -1 && term.sign != Sign::non_positive &&
               !alpha) {
      alpha = k;
    } else {
      return std::nullopt;
    }
  }
  if (equation.left != Derivative::tt || !c2) return std::nullopt;
  return WaveTerms{*c2, alpha};
}

Fit Fit::with_prior(std::size_t coefficient, const MapPrior& prior) const {
  Fit fit = *this;
  fit.priors[coefficient] = prior;
  if (!fit.posteriors.empty()) fit.posteriors[coefficient] = nullptr;
  return fit;
}

WaveformFitter::WaveformFitter(const Problem& problem, const WaveTerms& terms, const TrainedNetwork& network,
                               const Scheme& scheme, float max_c2)
    : problem_(&problem),
      terms_(terms),
      domain_(problem.grid, std::max(scheme.order / 2, 2)),
      data_(domain_, problem.u),
      first_scheme_(scheme),
      max_c2_(max_c2),
      top_frequency_(forcing_band(problem, max_c2)),
      first_maps_(network.maps) {
  for (const Summand& summand : problem.summands) {
    if (summand.coefficient == terms.alpha) alpha_gain_ = summand.factor;
  }
  first_maps_[terms.c2] = first_maps_[terms.c2].cwiseMax(0.05F).cwiseMin(max_c2);
  for (Matrix& map : first_maps_) map = without_rim(map);
  margin_ = medium_of(first_maps_);
  WaveSolver solver(domain_, scheme);
  solver.set_medium(margin_);
  Sampling sampling{domain_.margin, {}};
  for (int level = 0; level < solver.levels(); ++level)
    sampling.frames.push_back(static_cast<double>(level) / scheme.substeps);
  const StateBasis basis(domain_, scheme.substeps, top_frequency_);
  first_amplitudes_ = basis.amplitudes_of(solver.state_of(network.field(sampling)));
  groups_ = basis.groups();
  const Vector mean_squares = group_sums(groups_, first_amplitudes_.cwiseAbs2()).cwiseQuotient(group_sums(groups_, Vector::Ones(basis.size())));
  state_weights_ = (2 * mean_squares.array() + static_cast<float>(knob("VF", 0.1))).inverse();
  estimate_state_curvature();
}

Fit WaveformFitter::start(const std::vector<MapPrior>& priors) const {
  return {first_scheme_, priors, first_amplitudes_, first_maps_, {}};
}

void WaveformFitter::use_data(const Problem& problem) {
  const float growth =
      static_cast<float>(problem.sensors.size()) / static_cast<float>(problem_->sensors.size());
  for (Matrix& sensitivity : sensitivities_) sensitivity *= growth;
  state_curvature_ *= growth;
  problem_ = &problem;
  data_ = WaveData(domain_, problem.u);
}

WaveMedium WaveformFitter::medium_of(const Matrices& maps) const {
  WaveMedium medium{Matrix::Zero(domain_.rows, domain_.cols),
                    domain_.widened(without_rim(maps[terms_.c2])).cwiseMax(0.05F).cwiseMin(max_c2_)};
  if (terms_.alpha) medium.alpha = (alpha_gain_ * domain_.widened(without_rim(maps[*terms_.alpha]))).cwiseMax(0.0F);
  return medium;
}

void WaveformFitter::linearise(const Matrices& maps, const Matrix& field) {
  Sensitivity sensitivity = estimate_sensitivity(*problem_, domain_, first_scheme_, medium_of(maps), field);
  sensitivities_.resize(maps.size());
  sensitivities_[terms_.c2] = std::move(sensitivity.c2);
  if (terms_.alpha) sensitivities_[*terms_.alpha] = sensitivity.alpha * (alpha_gain_ * alpha_gain_);
  }

// Each amplitude, with the prior's shrinking undone, is its true value plus noise of variance 1 / curvature.
// A group that stands out from that noise gets a generous variance, and any other nearly none.
void WaveformFitter::learn_from(const Fit& fit) {
  margin_ = medium_of(fit.maps);
  const Vector curvature = state_curvature_.array() / static_cast<float>(variance_) + 1e-6F;
  const Vector unshrunk = fit.amplitudes.cwiseProduct(curvature + state_weights_).cwiseQuotient(curvature);
  const Vector counts = group_sums(groups_, Vector::Ones(curvature.size()));
  const Vector excess = group_sums(groups_, unshrunk.cwiseAbs2().cwiseProduct(curvature)) - static_cast<float>(knob("MN", 1)) * counts - (2 * counts).cwiseSqrt();
  const Vector variances = (static_cast<float>(knob("MK", 6)) * excess).cwiseMax(static_cast<float>(knob("MFL", 0.1)) * counts).cwiseQuotient(group_sums(groups_, curvature));
  // Amplitudes that the data hardly see get no variance beyond their size.
  const Vector limits = 30 * group_sums(groups_, fit.amplitudes.cwiseAbs2()).cwiseQuotient(counts).array() + 0.1F;
  state_weights_ = variances.cwiseMin(limits).cwiseInverse().cwiseMax(state_weights_ / 100).cwiseMin(state_weights_ * 30);
}

// The Hessian's diagonal is the mean square of the gradient that white noise gives.
void WaveformFitter::estimate_state_curvature() {
  constexpr int probes = 32;
  WaveSolver solver(domain_, first_scheme_);
  solver.set_medium(margin_);
  const StateBasis basis(domain_, first_scheme_.substeps, top_frequency_);
  Random random(0, stream::probes);
  WaveData noise = data_;
  WaveState by_state;
  Vector gradient(basis.size()), unused(problem_->u.rows());
  state_curvature_ = Vector::Zero(basis.size());
  for (int probe = 0; probe < probes; ++probe) {
    for (float& value : noise.frames.reshaped<Eigen::RowMajor>()) {
      if (!std::isnan(value)) value = random.uniform() < 0.5 ? -1 : 1;
    }
    solver.misfit(noise);
    solver.gradient(noise, by_state, unused.data(), unused.data());
    basis.expand_transposed(by_state, gradient.data());
    state_curvature_ += gradient.cwiseAbs2() / probes;
  }
}

std::shared_ptr<const Posterior> WaveformFitter::posterior_of(const Fit& fit, std::size_t coefficient, const Matrix& sensitivity) const {
  const MapPenalty penalty(problem_->grid, problem_->coefficients[coefficient], fit.priors[coefficient]);
  
  auto posterior = std::make_shared<Posterior>();
  // Single precision needs a little more on the diagonal, and now and then much more.
  for (int power = -6; power <= 0; ++power) {
    posterior->root = sensitivity / static_cast<float>(variance_);
    penalty.add_curvature(fit.maps[coefficient], posterior->root);
    posterior->root.diagonal() *= static_cast<float>(1 + std::pow(10, power));
    if (!invert_cholesky(posterior->root)) continue;
    posterior->freedom = trace_through(posterior->root, sensitivity) / variance_;
    return posterior;
  }
  throw std::runtime_error("the refinement diverged; try --method separable");
}

Fit WaveformFitter::improve(Fit fit, int iterations) const {
  Objective objective(*this, fit);
  const Vector state_steps =
      (state_curvature_ * static_cast<float>(knob("SC", 1) / variance_) + state_weights_).cwiseInverse();
  const Eigen::Index locations = problem_->u.rows();
  Minimisation task{std::ref(objective),
                    [&](const Vector& in, Vector& out) {
                      Eigen::Index at = state_steps.size();
                      out.head(at) = in.head(at).cwiseProduct(state_steps);
                      for (const auto& posterior : fit.posteriors) {
                        apply_gram(posterior->root.data(), locations, &in(at), &out(at));
                        at += locations;
                      }
                    },
                    iterations, knob("TOL", 0.1)};

  fit.posteriors.resize(fit.maps.size());
  std::vector<std::size_t> moving;  // those whose curvature depends on the map
  for (std::size_t k = 0; k < fit.maps.size(); ++k) {
    if (fit.posteriors[k]) continue;
    fit.posteriors[k] = posterior_of(fit, k, sensitivities_[k]);
    if (!is_gaussian(fit.priors[k].kind) ||
        fit.priors[k].rank > 0)
      moving.push_back(k);
  }
  const int rounds = moving.empty() ? 1 : 2;
  task.max_iterations = iterations / rounds;
  Vector x = Objective::pack(fit);
  fit.iterations = 0;
  for (int round = 0; round < rounds; ++round) {
    const Minimum minimum = minimise(task, x);
    fit.objective = minimum.value;
    fit.iterations += minimum.iterations;
    objective.unpack(x, fit);
    for (const std::size_t k : moving) fit.posteriors[k] = posterior_of(fit, k, sensitivities_[k]);
  }
  fit.misfit = objective.misfit(x);
  return fit;
}

Matrices WaveformFitter::sigmas(const Fit& fit) const {
  const Grid& grid = problem_->grid;
  // The sensitivity holds the wave state fixed. Left free, the state can mimic any change on the rim, and takes
  // a share of what the data say elsewhere.
  Matrix kept = Matrix::Zero(grid.nx, grid.ny);
  const int rim = grid.is_line() ? 0 : 1;
  kept.block(1, rim, grid.nx - 2, grid.ny - 2 * rim).setConstant(static_cast<float>(knob("SK2", 0.7)));
  const Vector weights = kept.reshaped<Eigen::RowMajor>();
  Matrices sigmas(fit.maps.size());
  parallel_for(static_cast<int>(sigmas.size()), [&](int k) {
    const Matrix sensitivity = weights.asDiagonal() * sensitivities_[k] * weights.asDiagonal();
    const Vector variances = posterior_of(fit, k, sensitivity)->root.colwise().squaredNorm();
    sigmas[k] = variances.cwiseSqrt().reshaped<Eigen::RowMajor>(grid.nx, grid.ny) * (fit.priors[k].kind == PriorKind::blocky ? 1 : static_cast<float>(knob("SI", 1.4)));
  });
  return sigmas;
}

Matrix WaveformFitter::field(const Fit& fit) const {
  Objective objective(*this, fit);
  objective.misfit(Objective::pack(fit));
  return objective.solver().field();
}

WaveformFitter::Objective::Objective(const WaveformFitter& fitter, const Fit& fit)
    : fitter_(fitter),
      solver_(fitter.domain_, fit.scheme),
      basis_(fitter.domain_, fit.scheme.substeps, fitter.top_frequency_),
      alpha_(Vector::Zero(fitter.problem_->u.rows())),
      c2_(alpha_),
      by_alpha_(alpha_),
      by_c2_(alpha_) {
  // The margin stays as it is during a fit: were it tied to the edge, the edge would bend to serve the forcing.
  solver_.set_medium(fitter.margin_);
  for (std::size_t k = 0; k < fit.maps.size(); ++k) {
    penalties_.emplace_back(fitter.problem_->grid, fitter.problem_->coefficients[k], fit.priors[k]);
  }
}

Vector WaveformFitter::Objective::pack(const Fit& fit) {
  Eigen::Index at = fit.amplitudes.size();
  Vector x(at + std::ssize(fit.maps) * fit.maps[0].size());
  x.head(at) = fit.amplitudes;
  for (const Matrix& map : fit.maps) {
    x.segment(at, map.size()) = map.reshaped<Eigen::RowMajor>();
    at += map.size();
  }
  return x;
}

Eigen::Map<const Matrix> WaveformFitter::Objective::map_in(const Vector& x, std::size_t coefficient) const {
  return {&x(offset(coefficient)), fitter_.domain_.grid.nx, fitter_.domain_.grid.ny};
}

void WaveformFitter::Objective::unpack(const Vector& x, Fit& fit) const {
  fit.amplitudes = x.head(basis_.size());
  for (std::size_t k = 0; k < fit.maps.size(); ++k) fit.maps[k] = map_in(x, k);
}

double WaveformFitter::Objective::run(const Vector& x) {
  const WaveTerms& terms = fitter_.terms_;
  c2_ = x.segment(offset(terms.c2), c2_.size()).cwiseMax(min_c2).cwiseMin(fitter_.max_c2_);
  if (terms.alpha)
    alpha_ = (fitter_.alpha_gain_ * x.segment(offset(*terms.alpha), alpha_.size())).cwiseMax(min_alpha);
  solver_.set_maps(alpha_.data(), c2_.data());
  basis_.expand(x.data(), state_);
  solver_.run(state_);
  return solver_.misfit(fitter_.data_) / fitter_.variance_;
}

double WaveformFitter::Objective::misfit(const Vector& x) {
  double half = run(x);
  for (std::size_t k = 0; k < penalties_.size(); ++k) half += penalties_[k].given_misfit(map_in(x, k));
  return 2 * half;
}

double WaveformFitter::Objective::operator()(const Vector& x, Vector& gradient) {
  double value = run(x);
  if (!std::isfinite(value)) return value;
  const WaveTerms& terms = fitter_.terms_;
  solver_.gradient(fitter_.data_, by_state_, by_alpha_.data(), by_c2_.data());
  basis_.expand_transposed(by_state_, gradient.data());
  const auto free_c2 = c2_.array() > min_c2 && c2_.array() < fitter_.max_c2_;
  gradient.segment(offset(terms.c2), c2_.size()) = free_c2.select(by_c2_, 0.0F);
  if (terms.alpha) {
    gradient.segment(offset(*terms.alpha), alpha_.size()) =
        (alpha_.array() > min_alpha).select(fitter_.alpha_gain_ * by_alpha_, 0.0F);
  }
  gradient /= static_cast<float>(fitter_.variance_);

  const auto amplitudes = x.head(basis_.size());
  gradient.head(basis_.size()) += amplitudes.cwiseProduct(fitter_.state_weights_);
  value += 0.5 * amplitudes.cwiseAbs2().cwiseProduct(fitter_.state_weights_).cast<double>().sum();
  const Grid& grid = fitter_.domain_.grid;
  for (std::size_t k = 0; k < penalties_.size(); ++k) {
    value += penalties_[k].evaluate(map_in(x, k), Eigen::Map<Matrix>(&gradient(offset(k)), grid.nx, grid.ny));
  }
  return value;
}

}  // namespace sdpinn
