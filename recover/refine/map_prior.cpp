#include "recover/refine/map_prior.hpp"

#include "recover/decompositions.hpp"
#include "recover/knob.hpp"

namespace sdpinn {
namespace {

// Inverse variances, in units where c2 and omega / 3 are 1.
const float given_weight = 1 / std::pow(knob("GS", 0.003), 2),
            sign_weight = 1 / std::pow(knob("SS", 0.02), 2);
// Keeps a map near its first guess where nothing else speaks.
float level_weight(const Coefficient& coefficient) { return coefficient.leading ? 4 : 1; }

double binomial(int n, int k) { return k == 0 ? 1 : binomial(n - 1, k - 1) * n / k; }

// The projection on all but the `rank` leading left singular vectors.
Matrix beyond_rank(const Operand& map, int rank) {
  const Matrix trailing = eigenpairs(product(map, transposed(map))).vectors.rightCols(map.rows - rank);
  return product(trailing, transposed(trailing));
}

}  // namespace

std::string to_text(PriorKind kind) {
  return kind == PriorKind::blocky   ? "blocky"
         : kind == PriorKind::smooth ? "smooth"
         : kind == PriorKind::silky  ? "silky"
                                     : "creased";
}

MapPenalty::MapPenalty(const Grid& grid, const Coefficient& coefficient, const MapPrior& prior)
    : coefficient_(coefficient),
      prior_(prior),
      given_(coefficient.given.array().isFinite().select(coefficient.given, 0.0F)),
      given_weight_(coefficient.given.array().isFinite().cast<float>() * given_weight) {
  if (prior_.rank >= std::min(grid.nx, grid.ny)) prior_.rank = 0;
  const int order = prior.kind == PriorKind::blocky ? 1 : prior.kind == PriorKind::silky ? 3 : 2;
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
    differences_.push_back(std::move(difference));
  }
}

Matrix MapPenalty::apply(const Difference& difference, const Eigen::Ref<const Matrix>& map) {
  Matrix result = Matrix::Zero(map.rows() - difference.reach_x, map.cols() - difference.reach_y);
  for (const auto& [x, y, weight] : difference.taps)
    result += weight * map.block(x, y, result.rows(), result.cols());
  return result;
}

MapPenalty::Cost MapPenalty::cost_of(const Matrix& differences) const {
  const auto scale = static_cast<float>(prior_.scale);
  if (prior_.kind == PriorKind::smooth || prior_.kind == PriorKind::silky) {
    const float weight = 1 / (scale * scale);
    return {0.5 * weight * differences.cast<double>().squaredNorm(), weight * differences,
            Matrix::Constant(differences.rows(), differences.cols(), weight)};
  }
  // Total variation, rounded at zero, and easing off for jumps beyond `knee` so that it does not shrink them.
  static const float eps = knob("EP", 0.1), kn = knob("KN", 1);
  const float rounding = eps * scale, knee = static_cast<float>(kn * prior_.spread);
  const Matrix size = (differences.array().square() + rounding * rounding).sqrt();
  const Matrix weight = (scale * size.array() * (1 + size.array() / knee)).inverse();
  return {knee / scale * (size.array() / knee).log1p().cast<double>().sum(), weight.cwiseProduct(differences),
          weight.array() * rounding / size.array()};
}

float MapPenalty::rank_weight() const {
  static const double rt = knob("RT", 0.01);
  return static_cast<float>(std::pow(rt * prior_.spread, -2));
}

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
  if (prior_.rank > 0) add_square(product(beyond_rank(map, prior_.rank), map), rank_weight());
  for (const Difference& difference : differences_) {
    const Cost cost = cost_of(apply(difference, map));
    penalty += cost.value;
    for (const auto& [x, y, weight] : difference.taps)
      gradient.block(x, y, cost.slope.rows(), cost.slope.cols()) += weight * cost.slope;
  }
  return penalty;
}

void MapPenalty::add_curvature(const Matrix& map, Matrix& hessian) const {
  const Eigen::Index nx = map.rows(), ny = map.cols();
  const bool bounded = coefficient_.term.sign == Sign::non_negative;
  for (Eigen::Index i = 0; i < map.size(); ++i) {
    hessian(i, i) +=
        given_weight_(i) + level_weight(coefficient_) + (bounded && map(i) < 0 ? sign_weight : 0);
  }
  for (const Difference& difference : differences_) {
    const Matrix stiffness = cost_of(apply(difference, map)).stiffness;
    for (const Tap& a : difference.taps) {
      for (const Tap& b : difference.taps) {
        for (Eigen::Index i = 0; i < stiffness.size(); ++i) {
          const Eigen::Index at = i / stiffness.cols() * ny + i % stiffness.cols();
          hessian(at + a.x * ny + a.y, at + b.x * ny + b.y) += stiffness(i) * a.weight * b.weight;
        }
      }
    }
  }
  if (prior_.rank == 0) return;
  // To first order, only a change that is outside both the leading rows and the leading columns adds rank.
  const Matrix left = beyond_rank(map, prior_.rank) * rank_weight(),
               right = beyond_rank(transposed(map), prior_.rank);
  for (Eigen::Index a = 0; a < nx; ++a) {
    for (Eigen::Index b = 0; b < nx; ++b) hessian.block(a * ny, b * ny, ny, ny) += left(a, b) * right;
  }
}

}  // namespace sdpinn
