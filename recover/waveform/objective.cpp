#include "recover/waveform/objective.hpp"

namespace sdpinn {
namespace {

// The solver is given no values below these. The priors keep a fit well above them.
constexpr float min_c2 = 0.01F, min_alpha = -0.3F;

}  // namespace

WaveformFitter::Objective::Objective(const WaveformFitter& fitter, const Fit& fit)
    : fitter_(fitter),
      solver_(fitter.domain_, fit.scheme),
      basis_(fitter.domain_, fit.scheme.substeps, fitter.top_frequency_),
      alpha_(Vector::Zero(fitter.problem_->u.rows())),
      c2_(alpha_),
      by_alpha_(alpha_),
      by_c2_(alpha_) {
  // The margin's medium is fixed during a fit. If it followed the rim, the fit would distort the rim's values
  // to shape the incoming wave.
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
