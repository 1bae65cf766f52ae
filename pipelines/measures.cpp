#include "pipelines/measures.hpp"

#include <algorithm>
#include <numbers>

#include "common/mask.hpp"
#include "common/node_indices.hpp"
#include "common/numerics/quantile.hpp"
#include "pipelines/statistics.hpp"

namespace sdpinn::pipeline {
namespace {

using Node = std::array<int, 3>;

Node lengths_of(const Grid& grid) { return {grid.nx, grid.ny, grid.nz}; }

// In nodes from the rim.
int depth_of(const Grid& grid, std::size_t location) {
  const Node node = node_indices(grid, location), lengths = lengths_of(grid);
  int depth = grid.nx;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    if (lengths[axis] > 1) depth = std::min({depth, node[axis], lengths[axis] - 1 - node[axis]});
  }
  return depth;
}

// Calls visit(location) for the grid's nodes within `reach` of this one along every axis.
template <class Visit>
void visit_window(const Grid& grid, std::size_t location, int reach, const Visit& visit) {
  const auto [x, y, z] = node_indices(grid, location);
  for (int i = std::max(x - reach, 0); i <= std::min(x + reach, grid.nx - 1); ++i) {
    for (int j = std::max(y - reach, 0); j <= std::min(y + reach, grid.ny - 1); ++j) {
      for (int k = std::max(z - reach, 0); k <= std::min(z + reach, grid.nz - 1); ++k)
        visit(grid.voxel(i, j, k));
    }
  }
}

double range_of(const Map& map) {
  double least = NAN, most = NAN;
  for (const double value : map) least = std::fmin(least, value), most = std::fmax(most, value);
  return most - least;
}

// A jump is a step of over a twentieth of the map's range, and of three times the steps on both sides of it.
std::vector<bool> near_jumps(const Map& truth, const Grid& grid) {
  constexpr double least_share = 0.05, least_over_neighbours = 3;
  const double least = least_share * range_of(truth);
  const Node lengths = lengths_of(grid), strides{grid.ny * grid.nz, grid.nz, 1};
  std::vector<bool> is_near(truth.size());
  for (std::size_t i = 0; i < truth.size(); ++i) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const auto step = [&](int ahead) {
        const int from = node_indices(grid, i)[axis] + ahead;
        const std::size_t at = i + static_cast<std::ptrdiff_t>(ahead) * strides[axis];
        return from < 0 || from + 1 >= lengths[axis] ? 0 : std::abs(truth[at + strides[axis]] - truth[at]);
      };
      if (!(step(0) > least && step(0) > least_over_neighbours * std::max(step(-1), step(1)))) continue;
      for (const std::size_t side : {i, i + strides[axis]})
        visit_window(grid, side, 1, [&](std::size_t k) { is_near[k] = true; });
    }
  }
  return is_near;
}

// Wang, Bovik, Sheikh and Simoncelli (2004), with scikit-image's defaults and the truth's range. Windows that
// lack a value are left out.
double structural_similarity(const Map& map, const Map& truth, const Grid& grid) {
  constexpr int reach = 3;
  const double range = range_of(truth), of_means = std::pow(0.01 * range, 2),
               of_variances = std::pow(0.03 * range, 2);
  Map similarities;
  for (std::size_t i = 0; i < map.size() && range > 0; ++i) {
    if (depth_of(grid, i) < reach) continue;
    double count = 0, a = 0, b = 0, squares = 0, products = 0;
    visit_window(grid, i, reach, [&](std::size_t k) {
      ++count;
      a += map[k];
      b += truth[k];
      squares += map[k] * map[k] + truth[k] * truth[k];
      products += map[k] * truth[k];
    });
    const double variances = (squares - (a * a + b * b) / count) / (count - 1),
                 covariance = (products - a * b / count) / (count - 1);
    const double similarity = (2 * a * b / (count * count) + of_means) * (2 * covariance + of_variances) /
                              (((a * a + b * b) / (count * count) + of_means) * (variances + of_variances));
    if (std::isfinite(similarity)) similarities.push_back(similarity);
  }
  return statistics_of(similarities).mean;
}

// Gneiting and Raftery (2007), for a normal distribution. It is proper: no sigma but the honest one lowers
// its mean.
double ranked_probability_score(double error, double sigma) {
  if (!(sigma > 0) || std::isinf(sigma)) return std::abs(error);
  const double z = error / (std::numbers::sqrt2 * sigma);
  return error * std::erf(z) +
         sigma * std::numbers::inv_sqrtpi * (std::numbers::sqrt2 * std::exp(-z * z) - 1);
}

Measures with_further_scores(Measures measures, const Map& map, const Map& sigma, const Map& truth,
                             const Map& given, const Grid& grid) {
  constexpr int inner_depth = 4;
  const std::vector<bool> is_near_jump = near_jumps(truth, grid);
  Map sizes, scores, inner, off_edges;
  for (std::size_t i = 0; i < map.size(); ++i) {
    const double error = map[i] - truth[i];
    if (std::isnan(error) || (!given.empty() && std::isfinite(given[i]))) continue;
    sizes.push_back(std::abs(error));
    scores.push_back(ranked_probability_score(error, sigma.empty() ? 0 : sigma[i]));
    if (depth_of(grid, i) >= inner_depth) inner.push_back(error * error);
    if (!is_near_jump[i]) off_edges.push_back(error * error);
  }
  measures.mae = statistics_of(sizes).mean;
  measures.crps = statistics_of(scores).mean;
  measures.inner_rmse = std::sqrt(statistics_of(inner).mean);
  measures.rmse_off_edges = std::sqrt(statistics_of(off_edges).mean);
  measures.ssim = structural_similarity(map, truth, grid);
  return measures;
}

// A speed that is negative or imaginary counts as zero.
Measures with_speed(Measures measures, const Map& c2, const Map& truth, const Map& given) {
  constexpr double defect_contrast = 0.1;
  Map speeds, true_speeds;
  for (std::size_t i = 0; i < c2.size(); ++i) {
    if (std::isnan(c2[i]) || !(truth[i] > 0) || (!given.empty() && std::isfinite(given[i]))) continue;
    speeds.push_back(std::sqrt(std::max(c2[i], 0.0)));
    true_speeds.push_back(std::sqrt(truth[i]));
  }
  const double usual = statistics_of(speeds).median, true_usual = statistics_of(true_speeds).median;
  Map squares, in_defect, alarms;
  for (std::size_t i = 0; i < speeds.size(); ++i) {
    squares.push_back(std::pow(speeds[i] / true_speeds[i] - 1, 2));
    if (std::abs(true_speeds[i] / true_usual - 1) > defect_contrast) {
      in_defect.push_back(squares.back());
    } else {
      alarms.push_back(std::abs(speeds[i] - usual) < defect_contrast * usual ? 0 : 1);
    }
  }
  measures.speed_error = std::sqrt(statistics_of(squares).mean);
  measures.defect_error = std::sqrt(statistics_of(in_defect).mean);
  measures.false_alarms = statistics_of(alarms).mean;
  return measures;
}

}  // namespace

Measures measure(const std::string& coefficient, const Recovery& recovery, const Dataset& dataset) {
  if (!recovery.maps.contains(coefficient) || !dataset.truth.contains(coefficient)) return {};
  const Map &map = recovery.maps.at(coefficient), &truth = dataset.truth.at(coefficient);
  const Score total = score({{coefficient, map}}, dataset).at(coefficient);
  const Maps& given = dataset.observation.given;
  Map interior = map, sigmas, shares;
  double covered = 0, judged = 0, interior_missing = 0, not_given = 0;
  bool only_rim_missing = true;
  for (std::size_t i = 0; i < map.size(); ++i) {
    const bool rim = depth_of(dataset.observation.grid, i) == 0;
    if (rim) interior[i] = NAN;
    if (given.contains(coefficient) && std::isfinite(given.at(coefficient)[i])) continue;
    if (std::isnan(truth[i])) continue;
    ++not_given;
    const double error = std::abs(map[i] - truth[i]);
    if (!std::isnan(error)) shares.push_back(truth[i] == 0 ? NAN : std::pow(error / truth[i], 2));
    interior_missing += !rim && !std::isfinite(map[i]) ? 1 : 0;
    only_rim_missing = only_rim_missing && std::isnan(error) == rim;
    if (std::isnan(error) || !recovery.sigma.contains(coefficient)) continue;
    if (!recovery.support.empty() && recovery.support[i] < least_support) continue;
    ++judged;
    const double sigma = recovery.sigma.at(coefficient)[i];
    if (!std::isnan(sigma)) sigmas.push_back(sigma);
    if (error <= 2 * sigma) ++covered;
  }
  // Rounding leaves a constant map a tiny deviation.
  const double truth_sd = total.truth_sd > 1e-9 * std::abs(median_of(truth)) ? total.truth_sd : NAN;
  const Measures measures{.rmse = total.rmse,
                          .relative_rmse = std::sqrt(statistics_of(shares).mean),
                          .truth_sd = truth_sd,
                          .share_of_sd = total.rmse / truth_sd,
                          .interior_rmse = score({{coefficient, interior}}, dataset).at(coefficient).rmse,
                          .within_2_sigma = sigmas.empty() ? NAN : covered / judged,
                          .sigma_over_rmse = statistics_of(sigmas).median / total.rmse,
                          .scored = static_cast<double>(total.scored),
                          .not_given = not_given,
                          .interior_missing = interior_missing,
                          .rim_left_out = only_rim_missing && static_cast<double>(total.scored) < not_given};
  const auto own_of = [&](const Maps& maps) {
    return maps.contains(coefficient) ? maps.at(coefficient) : Map();
  };
  return with_further_scores(coefficient == "c2" ? with_speed(measures, map, truth, own_of(given)) : measures,
                             map, own_of(recovery.sigma), truth, own_of(given), dataset.observation.grid);
}

Measures measure_bound(const std::string& coefficient, const Recovery& bound, const Dataset& dataset) {
  if (!bound.sigma.contains(coefficient) || !dataset.truth.contains(coefficient)) return {};
  Recovery off_by_sigma;
  Map& map = off_by_sigma.maps[coefficient] = dataset.truth.at(coefficient);
  for (std::size_t i = 0; i < map.size(); ++i) map[i] += bound.sigma.at(coefficient)[i];
  Measures measures = measure(coefficient, off_by_sigma, dataset);
  measures.mae = measures.ssim = measures.crps = measures.defect_error = measures.false_alarms = NAN;
  return measures;
}

}  // namespace sdpinn::pipeline
