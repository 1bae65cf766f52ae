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

double binomial(int n, int k) { return k == 0 ? 1 : binomial(n - 1, k - 1) * n / k; }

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
      given_(coefficient.given.array().isFinite().select(coefficient.given, 0.0F)),
      given_weight_(coefficient.given.array().isFinite().cast<float>() * given_weight) {
  if (prior_.rank >= std::min(grid.nx, grid.ny)) prior_.rank = 0;
  const int order = prior.kind == PriorKind::very_smooth ? 3 : prior.kind == PriorKind::smooth ? 2 : 1;
  const double aspect = std::sqrt(grid.dy / grid.dx);
  for (int along_x = 0; along_x <= order; ++along_x) {
    const int along_y = order - along_x;
    if (along_x >= grid.nx || along_y >= grid.ny) continue;
    // These weights make the sum of squares the same in every direction.
    const double weight = std::sqrt(binomial(order, along_x)) * std::pow(aspect, along_x - along_y);
    Difference difference{{}, along_x, along_y};
    for (int x = 0; x <= along_x; ++x) {
      for (int y = 0; y <= along_y; ++y) {
        const double tap = ((x + y) % 2 == 0 ? 1 : -1) * binomial(along_x, x) * binomial(along_y, y);
        difference.taps.push_back({x, y, static_cast<float>(weight * tap)});
      }
    }
    if (prior.band) {
      Matrix& counts = difference.counts = Matrix::Ones(grid.nx - along_x, grid.ny - along_y);
      for (const Tap& tap : difference.taps)
        counts = (prior.band->weight.block(tap.x, tap.y, counts.rows(), counts.cols()).array() > 0)
                     .select(0, counts);
    }
    differences_.push_back(std::move(difference));
  }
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

MapPenalty::Roughness MapPenalty::roughness_of(const Eigen::Ref<const Matrix>& map) const {
  Roughness roughness;
  for (const Difference& difference : differences_) {
    Matrix& values = roughness.values.emplace_back(
        Matrix::Zero(map.rows() - difference.reach_x, map.cols() - difference.reach_y));
    for (const auto& [x, y, weight] : difference.taps)
      values += weight * map.block(x, y, values.rows(), values.cols());
    if (prior_.band) values.array() *= difference.counts.array();
  }
  if (prior_.kind == PriorKind::blocky) weigh_edges(roughness);
  for (std::size_t d = 0; d < differences_.size() && prior_.band; ++d)
    roughness.stiffness[d].array() *= differences_[d].counts.array();
  if (prior_.kind == PriorKind::rounded) weigh_nodes(roughness);
  if (!is_gaussian(prior_.kind)) return roughness;
  const double weight = 1 / (prior_.scale * prior_.scale);
  for (const Matrix& values : roughness.values) {
    roughness.cost += 0.5 * weight * values.cast<double>().squaredNorm();
    roughness.weights.emplace_back(
        Matrix::Constant(values.rows(), values.cols(), static_cast<float>(weight)));
  }
  roughness.stiffness = roughness.weights;
  return roughness;
}

// Total variation, rounded at zero, and easing off for jumps beyond the map's spread so as not to shrink
// them.
void MapPenalty::weigh_edges(Roughness& roughness) const {
  const auto scale = static_cast<float>(prior_.scale), knee = static_cast<float>(prior_.spread);
  const float rounding = rounding_share * scale;
  for (const Matrix& values : roughness.values) {
    const Matrix size = (values.array().square() + rounding * rounding).sqrt();
    roughness.cost += knee / scale * (size.array() / knee).log1p().cast<double>().sum();
    roughness.weights.emplace_back((scale * size.array() * (1 + size.array() / knee)).inverse());
    roughness.stiffness.emplace_back(roughness.weights.back().array() * rounding / size.array());
  }
}

// Isotropic total variation. A node's squared gradient is half the sum of its squared differences to its
// neighbours.
void MapPenalty::weigh_nodes(Roughness& roughness) const {
  const auto scale = static_cast<float>(prior_.scale);
  const float rounding = rounding_share * scale;
  Matrix size = Matrix::Constant(given_.rows(), given_.cols(), rounding * rounding);
  for (std::size_t d = 0; d < differences_.size(); ++d) {
    const Matrix half = 0.5F * roughness.values[d].cwiseAbs2();
    size.topLeftCorner(half.rows(), half.cols()) += half;
    size.bottomRightCorner(half.rows(), half.cols()) += half;
  }
  size = size.cwiseSqrt();
  roughness.cost = size.cast<double>().sum() / scale;
  const Matrix weight = (0.5F / scale) * size.cwiseInverse();
  for (const Matrix& values : roughness.values) {
    const Eigen::Index rows = values.rows(), cols = values.cols();
    roughness.weights.emplace_back(weight.topLeftCorner(rows, cols) + weight.bottomRightCorner(rows, cols));
    roughness.stiffness.emplace_back(0.7F * roughness.weights.back());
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
  const Roughness roughness = roughness_of(map);
  for (std::size_t d = 0; d < differences_.size(); ++d) {
    const Matrix slope = roughness.weights[d].cwiseProduct(roughness.values[d]);
    for (const auto& [x, y, weight] : differences_[d].taps)
      gradient.block(x, y, slope.rows(), slope.cols()) += weight * slope;
  }
  return penalty + roughness.cost;
}

void MapPenalty::add_curvature(const Matrix& map, Matrix& hessian) const {
  const Eigen::Index nx = map.rows(), ny = map.cols();
  const Roughness roughness = roughness_of(map);
  auto next_stiffness = roughness.stiffness.begin();
  const bool bounded = coefficient_.term.sign == Sign::non_negative;
  for (Eigen::Index i = 0; i < map.size(); ++i) {
    hessian(i, i) +=
        given_weight_(i) + level_weight(coefficient_) + (bounded && map(i) < 0 ? sign_weight : 0);
    if (prior_.band) hessian(i, i) += prior_.band->weight(i);
  }
  for (const Difference& difference : differences_) {
    const Matrix& stiffness = *next_stiffness++;
    for (const Tap& a : difference.taps) {
      for (const Tap& b : difference.taps) {
        for (Eigen::Index i = 0; i < stiffness.size(); ++i) {
          const Eigen::Index at = i / stiffness.cols() * ny + i % stiffness.cols();
          hessian(at + a.x * ny + a.y, at + b.x * ny + b.y) += stiffness(i) * a.weight * b.weight;
        }
      }
    }
  }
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
