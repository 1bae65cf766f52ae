#include "recover/spectral/unknowns/smoothness.hpp"

#include <algorithm>

#include "recover/inverse/roughness.hpp"
#include "recover/numerics/banded.hpp"

namespace sdpinn::spectral {
namespace {

// The prior variance of a map's mean, about the level of the best uniform medium.
constexpr double mean_variance = 1;
constexpr double first_variation = 0.1;         // at the start, the main map may vary this much over a radian
constexpr double first_minor_variation = 0.02;  // the same for the other maps
constexpr double least_first_wavenumber = 0.6;  // per knot; longer waves start with no tighter a prior
constexpr double first_freedom_of_slopes = 4;   // a factor on the starting variance of the first differences
// An order's variance is at most this many times the next higher order's. The third differences alone would
// carry a trend on to the rim as a parabola.
constexpr double largest_order_ratio = 40;
// The local variances make the prior a Student's t. Each is an average of the squares in a window and of the
// tile's usual variance, which counts as this many degrees of freedom.
constexpr double usual_freedom = 1;
constexpr double local_window = 1.5;                            // the width of that window, in knots
constexpr double least_roughness = 1e-10, most_roughness = 10;  // the range of a difference's variance
constexpr double largest_roughness_step = 30;                   // the factor by which one step may change it
constexpr double first_given_variance = 1e-4;  // of the map about its given values, before it is learnt
constexpr double least_given_variance = 1e-7;

Shares shifted(Shares shares, int by) {
  for (Share& share : shares) share.index += by;
  return shares;
}

template <class Entry>
double quadratic_form(const Shares& shares, const Entry& lower) {
  double sum = 0;
  for (const Share& a : shares) {
    for (const Share& b : shares)
      sum += a.weight * b.weight * lower(std::max(a.index, b.index), std::min(a.index, b.index));
  }
  return sum;
}

}  // namespace

Penalties given_penalties(const Model& model, const FrequencySlices& data, int k,
                          const std::function<Shares(double, double)>& shares_at) {
  const MapModel& map = model.maps[k];
  Penalties penalties;
  if (!data.given.contains(map.term.name)) return penalties;
  for (const GivenValue& given : data.given.at(map.term.name)) {
    const double target = k == model.main ? std::log(given.value / map.unit) : given.value / map.unit;
    if (std::isfinite(target)) penalties.push_back({shares_at(given.x, given.y), target});
  }
  return penalties;
}

double variance_in(const Dense<double>& band, const Shares& shares) {
  return quadratic_form(shares, [&](int a, int b) { return band(a - b, b); });
}

double Covariance::variance_of(const Shares& shares) const {
  Reals sum = Reals::Zero(root.rows());
  for (const Share& share : shares) sum += share.weight * root.col(share.index);
  return sum.squaredNorm();
}

Dense<double> Covariance::band(int first, int count, int width) const {
  constexpr int step = 32;
  Dense<double> entries = Dense<double>::Zero(width + 1, count);
  for (int col = 0; col < count; col += step) {
    const auto part =
        root.block(first + col, first + col, root.rows() - first - col, std::min(step + width, count - col));
    const Dense<double> block =
        RealBlas::product(part, As::adjoint, part.leftCols(std::min(step, count - col)), As::is);
    for (int k = 0; k < block.cols(); ++k) {
      const auto length = std::min<Eigen::Index>(width + 1, block.rows() - k);
      entries.col(col + k).head(length) = block.col(k).segment(k, length);
    }
  }
  return entries;
}

PriorMean vague_prior_mean(const Basis& basis, double level) {
  const int knots = basis.knots.nodes();
  return {Reals::Constant(knots, level), Reals::Constant(knots, mean_variance * knots)};
}

PriorMean on_knots(const Basis& basis, const PriorMean& on_nodes) {
  if (basis.knots.nodes() == on_nodes.levels.size()) return on_nodes;
  const Reals precisions = on_nodes.variances.cwiseInverse(),
              weighted_levels = precisions.cwiseProduct(on_nodes.levels);
  PriorMean prior_mean{Reals(basis.knots.nodes()), Reals(basis.knots.nodes())};
  for (int knot = 0; knot < basis.knots.nodes(); ++knot) {
    prior_mean.variances(knot) = 1 / combined(basis.of_knot[knot], precisions);
    prior_mean.levels(knot) = prior_mean.variances(knot) * combined(basis.of_knot[knot], weighted_levels);
  }
  return prior_mean;
}

Smoothness::Smoothness(const Basis& basis, PriorMean prior_mean, double wavenumber, Penalties given,
                       bool is_main)
    : knots_(basis.knots),
      first_(basis.first),
      prior_mean_(std::move(prior_mean)),
      local_(Reals::Ones(knots_.nodes())),
      given_(std::move(given)),
      given_variance_(first_given_variance) {
  for (int order = 0; order < orders; ++order) {
    add_terms(order);
    const double variation = is_main ? first_variation : first_minor_variation;
    variances_[order] =
        std::pow(variation * std::pow(std::clamp(wavenumber, least_first_wavenumber, 1.0), order + 1), 2);
  }
  variances_[0] *= first_freedom_of_slopes;
}

void Smoothness::add_terms(int order) {
  const Box box{
      knots_.is_line() ? 1 : 2, {knots_.nx, knots_.ny, 1}, {1, static_cast<float>(knots_.aspect), 1}};
  for (const Difference& difference : isotropic_differences(box, order + 1)) {
    const auto [along_x, along_y, along_z] = difference.orders;
    for (int x = 0; x + along_x < knots_.nx; ++x) {
      for (int y = 0; y + along_y < knots_.ny; ++y) {
        RoughnessTerm& term = terms_.emplace_back(
            RoughnessTerm{{}, shares_at(knots_, x + along_x / 2.0, y + along_y / 2.0), order});
        for (const auto& [offset, weight] : difference.taps)
          term.shares.push_back({x * knots_.ny + y + offset, difference.scale * weight});
      }
    }
  }
}

double Smoothness::variance_of(const RoughnessTerm& term) const {
  return variances_[term.order] * combined(term.place, local_);
}

void Smoothness::add_penalties(Penalties& penalties) const {
  for (const RoughnessTerm& term : terms_)
    penalties.push_back({shifted(term.shares, first_), 0, variance_of(term)});
  for (int knot = 0; knot < knots_.nodes(); ++knot)
    penalties.push_back({{{first_ + knot, 1}}, prior_mean_.levels(knot), prior_mean_.variances(knot)});
  for (const Penalty& given : given_)
    penalties.push_back({shifted(given.shares, first_), given.target, given_variance_});
}

// The differences' variances under the prior alone. There are more differences than knots, so these are
// smaller than the variances in the penalties.
Reals Smoothness::variances_without_data() const {
  Banded precision(knots_.nodes(), orders * knots_.ny);
  double largest = 0;
  for (const RoughnessTerm& term : terms_) {
    const double weight = 1 / variance_of(term);
    for (const Share& a : term.shares) {
      for (const Share& b : term.shares) {
        if (a.index >= b.index) precision.lower(a.index, b.index) += weight * a.weight * b.weight;
      }
      largest = std::max(largest, precision.lower(a.index, a.index).real());
    }
  }
  // The differences leave the map's level free, so the matrix needs a ridge to be factorised.
  const double ridge = std::max(1 / (mean_variance * knots_.nodes()), 1e-12 * largest);
  for (int knot = 0; knot < knots_.nodes(); ++knot) precision.lower(knot, knot) += ridge;
  Reals variances = Reals::Zero(std::ssize(terms_));
  if (!precision.factorise()) return variances;
  const Banded covariance = precision.inverse_in_band();
  for (int d = 0; d < variances.size(); ++d)
    variances(d) =
        quadratic_form(terms_[d].shares, [&](int a, int b) { return covariance.lower(a, b).real(); });
  return variances;
}

void Smoothness::learn_given(const Reals& values, const Covariance& covariance) {
  double squares = 0, freedom = 0;
  for (const Penalty& given : given_) {
    const Shares shares = shifted(given.shares, first_);
    squares += std::pow(combined(shares, values) - given.target, 2);
    freedom += 1 - covariance.variance_of(shares) / given_variance_;
  }
  if (freedom > 0) given_variance_ = std::clamp(squares / freedom, least_given_variance, most_roughness);
}

void Smoothness::tighten_to(const ByOrder& variances) {
  for (int order = 0; order < orders; ++order)
    variances_[order] = std::min(variances_[order], variances[order]);
}

void Smoothness::loosen_by(double factor) {
  for (double& variance : variances_) variance *= factor;
}

Smoothness::Surprise Smoothness::learn(const Reals& values, const Covariance& covariance, bool locally) {
  learn_given(values, covariance);
  const Reals without_data = variances_without_data();
  const Dense<double> band = covariance.band(first_, knots_.nodes(), orders * knots_.ny);
  ByOrder squares{}, freedom{};
  Reals local_squares = Reals::Zero(knots_.nodes()), local_freedom = local_squares;
  for (int d = 0; d < without_data.size(); ++d) {
    const RoughnessTerm& term = terms_[d];
    const double variance = variance_of(term);
    const double square =
        std::pow(combined(term.shares, values.segment(first_, knots_.nodes())), 2) / variance;
    const double with_data = variance_in(band, term.shares);
    const double fixed = (without_data(d) - with_data) / variance;
    squares[term.order] += square;
    freedom[term.order] += fixed;
    for (const Share& share : term.place) {
      local_squares(share.index) += share.weight * square;
      local_freedom(share.index) += share.weight * fixed;
    }
  }
  const double common = (local_squares.sum() + 1e-3) / (std::max(local_freedom.sum(), 0.0) + 1e-3);
  for (int order = 0; order < orders; ++order) {
    if (freedom[order] <= 0) continue;
    const double ratio = squares[order] / freedom[order];
    variances_[order] =
        std::clamp(variances_[order] * std::clamp(ratio, 1 / largest_roughness_step, largest_roughness_step),
                   least_roughness, most_roughness);
  }
  for (int order = orders - 2; order >= 0; --order)
    variances_[order] = std::min(variances_[order], largest_order_ratio * variances_[order + 1]);
  const Reals freedoms = local_freedom.cwiseMax(0);
  const Reals ratios = local_squares.array() / (freedoms.array() + 0.1 * freedoms.mean() + 1e-300);
  const Surprise surprise{common, ratios.maxCoeff() / std::max(median_of(ratios), 1.0), local_freedom.sum()};
  if (!locally) return surprise;
  local_ = (window_sums(knots_, local_squares.cwiseProduct(local_) / common, local_window).array() +
            usual_freedom) /
           (window_sums(knots_, freedoms, local_window).array() + usual_freedom);
  return surprise;
}

}  // namespace sdpinn::spectral
