#include "recover/pinn/low_rank_maps.hpp"

#include "recover/numerics/streams.hpp"

namespace sdpinn {
namespace {

// Along the columns; the caller passes transposes for the rows.
template <class In, class Out>
double add_total_variation(const In& map, double weight, Out&& gradient) {
  const Eigen::Index n = map.rows() - 1;
  if (n < 1) return 0;
  const Matrix jump = map.bottomRows(n) - map.topRows(n);
  const Matrix size = (jump.array().square() + 1e-5F).sqrt();
  const Matrix slope = jump.cwiseQuotient(size) * static_cast<float>(weight / jump.size());
  gradient.bottomRows(n) += slope;
  gradient.topRows(n) -= slope;
  return size.mean();
}

template <class In, class Out>
double add_curvature(const In& map, double weight, Out&& gradient) {
  const Eigen::Index n = map.rows() - 2;
  if (n < 1) return 0;
  const Matrix bend = map.bottomRows(n) - 2 * map.middleRows(1, n) + map.topRows(n);
  const Matrix slope = bend * static_cast<float>(2 * weight / bend.size());
  gradient.bottomRows(n) += slope;
  gradient.middleRows(1, n) -= 2 * slope;
  gradient.topRows(n) += slope;
  return bend.squaredNorm() / static_cast<double>(bend.size());
}

double add_roughness(const Coefficient& coefficient, const Matrix& map, double noise_variance,
                     double smoothing, Matrix& gradient) {
  const double curvature_weight = 0.03 + 20 * noise_variance, variation_weight = 7e-4 + 0.14 * noise_variance;
  if (coefficient.leading) {
    const double weight = smoothing * curvature_weight;
    return curvature_weight * (add_curvature(map, weight, gradient) +
                               add_curvature(map.transpose(), weight, gradient.transpose()));
  }
  const double weight = smoothing * variation_weight;
  return variation_weight * (add_total_variation(map, weight, gradient) +
                             add_total_variation(map.transpose(), weight, gradient.transpose()));
}

}  // namespace

Matrices initial_factors(const Problem& problem, const std::vector<int>& ranks,
                         const RecoverOptions& options) {
  Random random(options.seed, stream::factors);
  Matrices factors;
  for (std::size_t k = 0; k < ranks.size(); ++k) {
    Matrix left = normal_matrix(problem.grid.nx, ranks[k], 0.1, random);
    Matrix right = normal_matrix(problem.grid.ny, ranks[k], 0.1, random);
    if (options.network.init == "tuned") {
      const float level = problem.coefficients[k].level, root = std::sqrt(std::max(std::abs(level), 0.01F));
      left.col(0).setConstant(level / root);
      right.col(0).setConstant(root);
    }
    factors.insert(factors.end(), {left, right});
  }
  return factors;
}

Matrices maps_of(const Matrices& factors) {
  Matrices maps;
  for (std::size_t i = 0; i < factors.size(); i += 2)
    maps.push_back(product(factors[i], transposed(factors[i + 1])));
  return maps;
}

void limit_detail(double detail, Matrices& factors) {
  constexpr double fewest_cosines = 4;  // at a detail of 0
  if (detail >= 1) return;
  for (Matrix& factor : factors) {
    const auto nodes = static_cast<int>(factor.rows());
    const int count =
        std::min(nodes, static_cast<int>(fewest_cosines * std::pow(nodes / fewest_cosines, detail)));
    const Matrix cosines = cosine_basis(nodes).topRows(count);
    factor = product(transposed(cosines), product(cosines, factor));
  }
}

Matrices factor_gradients(const Matrices& factors, const Matrices& map_gradients) {
  Matrices gradients;
  for (std::size_t k = 0; k < map_gradients.size(); ++k) {
    gradients.push_back(product(map_gradients[k], factors[2 * k + 1]));
    gradients.push_back(product(transposed(map_gradients[k]), factors[2 * k]));
  }
  return gradients;
}

MapLosses add_map_losses(const Problem& problem, const LossOptions& options, double smoothing,
                         const Matrices& maps, Matrices& gradients) {
  // The authors' code halves (11) and (12). To the optimisers, doubling (15) and (16) is the same.
  const bool sums = options.reduction == "authors";
  MapLosses losses;
  for (std::size_t k = 0; k < maps.size(); ++k) {
    const Coefficient& coefficient = problem.coefficients[k];
    const auto known = coefficient.given.array().isFinite();
    const Matrix miss = known.select(maps[k] - coefficient.given, 0.0F);
    const double given_share = sums ? 2 : 1.0 / static_cast<double>(std::max<Eigen::Index>(known.count(), 1));
    losses.given += given_share * miss.squaredNorm();
    gradients[k] += static_cast<float>(2 * options.given_weight * given_share) * miss;

    if (coefficient.term.sign != Sign::any) {
      const float wrong = coefficient.term.sign == Sign::non_negative ? -1 : 1;
      const Matrix excess = (wrong * maps[k]).cwiseMax(0.0F);
      const double sign_share = sums ? 2 : 1.0 / static_cast<double>(excess.size());
      losses.sign += sign_share * excess.sum();
      gradients[k].array() +=
          static_cast<float>(wrong * options.sign_weight * sign_share) * (excess.array() > 0).cast<float>();
    }
    if (smoothing > 0)
      losses.roughness +=
          add_roughness(coefficient, maps[k], problem.noise_variance, smoothing, gradients[k]);
  }
  return losses;
}

}  // namespace sdpinn
