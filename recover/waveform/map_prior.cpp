#include "recover/waveform/map_prior.hpp"

#include "recover/numerics/decompositions.hpp"

namespace sdpinn {
namespace {

// Inverse variances, in units where c2 and omega / 3 are 1.
constexpr float given_weight = 1 / (0.003F * 0.003F);  // of a given value
constexpr float sign_weight = 1 / (0.02F * 0.02F);     // of a negative value in a map that must not have any
// Total variation is made differentiable by rounding its corner at zero, over this share of the prior's
// scale.
constexpr float rounding_share = 0.1F;
// A map of a given rank may stray from it by this share of its spread.
constexpr double rank_tolerance = 0.005;

// A weak prior that keeps a map near the first guess of its mean where nothing else constrains it. The weight
// is divided among the nodes, since they are far from independent.
float level_weight(const Coefficient& coefficient) {
  return (coefficient.leading ? 40.0F : 10.0F) / static_cast<float>(coefficient.given.size());
}

Values flattened(const Eigen::Ref<const Matrix>& map) { return map.reshaped<Eigen::RowMajor>(); }

Roughness roughness_for(const Grid& grid, const MapPrior& prior) {
  const auto aspect = static_cast<float>(std::sqrt(grid.dy / grid.dx));
  const Box box{grid.is_line() ? 1 : 2, {grid.nx, grid.ny, 1}, {1 / aspect, aspect, 1}};
  const int order = prior.kind == PriorKind::very_smooth ? 3 : prior.kind == PriorKind::smooth ? 2 : 1;
  Roughness roughness(box, isotropic_differences(box, order));
  if (prior.band) roughness.leave_out(flattened(prior.band->weight) > 0);
  return roughness;
}

// The projection on all but the `rank` leading left singular vectors.
Matrix beyond_rank(const Operand& map, int rank) {
  const Matrix trailing = eigenpairs(product(map, transposed(map))).vectors.rightCols(map.rows - rank);
  return product(trailing, transposed(trailing));
}

}  // namespace

std::string to_text(PriorKind kind) {
  constexpr std::array names{"blocky", "rounded", "smooth", "very-smooth"};
  return names[static_cast<std::size_t>(kind)];
}

MapPenalty::MapPenalty(const Grid& grid, const Coefficient& coefficient, const MapPrior& prior)
    : coefficient_(coefficient),
      prior_(prior),
      roughness_(roughness_for(grid, prior)),
      given_(coefficient.given.array().isFinite().select(coefficient.given, 0.0F)),
      given_weight_(coefficient.given.array().isFinite().cast<float>() * given_weight) {
  if (prior_.rank >= std::min(grid.nx, grid.ny)) prior_.rank = 0;
  const auto tie = [&](int rim, int inwards) {
    if (given_weight_(rim) == 0) rim_ties_.push_back({rim, rim + inwards});
  };
  for (int y = 0; y < grid.ny; ++y) {
    tie(y, grid.ny);
    tie((grid.nx - 1) * grid.ny + y, -grid.ny);
  }
  for (int x = 0; x < grid.nx && !grid.is_line(); ++x) {
    tie(x * grid.ny, 1);
    tie((x + 1) * grid.ny - 1, -1);
  }
}

MapPenalty::Expansion MapPenalty::expand(const Eigen::Ref<const Matrix>& map) const {
  const Values values = flattened(map);
  Expansion expansion{0, roughness_, roughness_};
  if (prior_.kind == PriorKind::blocky) weigh_edges(values, expansion);
  if (prior_.kind == PriorKind::rounded) weigh_nodes(values, expansion);
  if (!is_gaussian(prior_.kind)) return expansion;
  const double weight = 1 / (prior_.scale * prior_.scale);
  for (std::size_t d = 0; d < roughness_.differences().size(); ++d)
    expansion.cost += 0.5 * weight * roughness_.taken(d, values).cast<double>().square().sum();
  expansion.of_gradient.scale_by(Values::Constant(values.size(), static_cast<float>(weight)));
  expansion.of_hessian = expansion.of_gradient;
  return expansion;
}

// Total variation, rounded at zero, and easing off for jumps beyond the map's spread so as not to shrink
// them.
void MapPenalty::weigh_edges(const Values& map, Expansion& expansion) const {
  const auto scale = static_cast<float>(prior_.scale), knee = static_cast<float>(prior_.spread);
  const float rounding = rounding_share * scale;
  for (std::size_t d = 0; d < roughness_.differences().size(); ++d) {
    const Values size = (roughness_.taken(d, map).square() + rounding * rounding).sqrt();
    const Values weights = (scale * size * (1 + size / knee)).inverse();
    expansion.cost += knee / scale * (roughness_.weights(d) * (size / knee).log1p()).cast<double>().sum();
    expansion.of_gradient.scale_by(d, weights);
    expansion.of_hessian.scale_by(d, weights * rounding / size);
  }
}

// Isotropic total variation. A node's squared gradient is half the sum of its squared differences to its
// neighbours.
void MapPenalty::weigh_nodes(const Values& map, Expansion& expansion) const {
  const auto scale = static_cast<float>(prior_.scale);
  const auto pairs_of = [&](std::size_t d) { return map.size() - roughness_.differences()[d].span(); };
  Values size = Values::Constant(map.size(), std::pow(rounding_share * scale, 2.0F));
  for (std::size_t d = 0; d < roughness_.differences().size(); ++d) {
    const Values half = 0.5F * roughness_.taken(d, map).square();
    size += half;
    size.tail(pairs_of(d)) += half.head(pairs_of(d));
  }
  size = size.sqrt();
  expansion.cost = size.cast<double>().sum() / scale;
  for (std::size_t d = 0; d < roughness_.differences().size(); ++d) {
    Values weights = 0.5F / (scale * size);
    weights.head(pairs_of(d)) += 0.5F / (scale * size.tail(pairs_of(d)));
    expansion.of_gradient.scale_by(d, weights);
    expansion.of_hessian.scale_by(d, 0.7F * weights);
  }
}

float MapPenalty::rank_weight() const {
  return static_cast<float>(std::pow(rank_tolerance * prior_.spread, -2));
}

float MapPenalty::rim_weight() const { return static_cast<float>(std::pow(prior_.rim_step, -2)); }

double MapPenalty::given_misfit(const Matrix& map) const {
  return 0.5 * (given_weight_.array() * (map - given_).array().square()).sum();
}

double MapPenalty::evaluate(const Eigen::Ref<const Matrix>& map, Eigen::Ref<Matrix> gradient) const {
  double penalty = 0;
  const auto add_square = [&](const Matrix& miss, const auto& weight) {
    gradient.array() += weight * miss.array();
    penalty += 0.5 * (weight * miss.array().square()).template cast<double>().sum();
  };
  add_square(map - given_, given_weight_.array());
  add_square(map.cwiseMin(0.0F), coefficient_.term.sign == Sign::non_negative ? sign_weight : 0);
  add_square(map.array() - coefficient_.level, level_weight(coefficient_));
  if (prior_.band) add_square(map - prior_.band->centre, prior_.band->weight.array());
  if (prior_.rank > 0) add_square(product(beyond_rank(map, prior_.rank), map), rank_weight());
  const Eigen::Index ny = map.cols();
  for (const auto [rim, inner] : rim_ties_) {
    const float slope = map(rim / ny, rim % ny) - map(inner / ny, inner % ny), by_rim = rim_weight() * slope;
    penalty += 0.5 * by_rim * slope;
    gradient(rim / ny, rim % ny) += by_rim;
    gradient(inner / ny, inner % ny) -= by_rim;
  }
  const Expansion expansion = expand(map);
  gradient += expansion.of_gradient.times(flattened(map)).matrix().reshaped<Eigen::RowMajor>(map.rows(), ny);
  return penalty + expansion.cost;
}

void MapPenalty::add_curvature(const Matrix& map, Matrix& hessian) const {
  const Eigen::Index nx = map.rows(), ny = map.cols();
  const bool bounded = coefficient_.term.sign == Sign::non_negative;
  for (Eigen::Index i = 0; i < map.size(); ++i) {
    hessian(i, i) +=
        given_weight_(i) + level_weight(coefficient_) + (bounded && map(i) < 0 ? sign_weight : 0);
    if (prior_.band) hessian(i, i) += prior_.band->weight(i);
  }
  expand(map).of_hessian.for_each_entry(
      [&](int row, int column, float value) { hessian(row, column) += value; });
  for (const auto& tie : rim_ties_) {
    for (const int a : tie) {
      for (const int b : tie) hessian(a, b) += a == b ? rim_weight() : -rim_weight();
    }
  }
  if (prior_.rank == 0) return;
  // To first order, only a change orthogonal to the leading singular vectors on both sides adds rank.
  const Matrix left = beyond_rank(map, prior_.rank) * rank_weight(),
               right = beyond_rank(transposed(map), prior_.rank);
  for (Eigen::Index a = 0; a < nx; ++a) {
    for (Eigen::Index b = 0; b < nx; ++b) hessian.block(a * ny, b * ny, ny, ny) += left(a, b) * right;
  }
}

}  // namespace sdpinn
