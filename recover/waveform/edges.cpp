#include "recover/waveform/edges.hpp"

#include <algorithm>
#include <numbers>

namespace sdpinn {
namespace {

// A "step" is a difference between neighbours, and a "jump" is the difference between an edge's two plateaus.
constexpr float least_edge_step = 0.25F;  // an edge's least step, over the map's standard deviation
constexpr float least_sharpness = 0.35F;  // an edge's least step, over its jump
// In the problem's units. A smaller jump is only rounding, and would get unbounded prior weights.
constexpr float least_jump = 1e-3F;
constexpr float plateau_step = 0.12F;  // a plateau's steps are under about this share of the edge's
constexpr float least_plateau = 0.1F;  // the least total weight of a plateau's nodes in the window

// The standard deviations of Gaussian windows, in nodes.
constexpr float plateau_window = 1.8F;  // for the plateaus' values
constexpr float near_window = 0.6F;     // for Node::near_distance
constexpr float curve_window = 1.2F;    // for Node::distance, and so for smoothing the edge
constexpr float doubt_window = 3;       // for the uncertainty of the edge's position
constexpr int window_reach = 5;         // in nodes: where the first three of those windows are cut off

constexpr int corner_reach = 2;         // an edge is not smoothed within so many nodes of a corner
constexpr int corner_side = 4;          // both sides of a corner are straight for so many nodes
constexpr float most_overshoot = 0.3F;  // how far a value may count beyond a plateau, as a share of the jump
constexpr float same_share = 0.06F;     // values within this share of the jump count as equal
constexpr float cell_width = 0.33F;     // in nodes: a cell's own blur of an edge, as a standard deviation
constexpr float edge_freedom = 0.22F;   // the prior sigma of the share of a cell that is on the high side
constexpr float band_width = 1.1F;      // in nodes: how far the EdgeBand reaches from the edge
// On a gradual edge, sigma includes this share of the difference that sharpening would make.
constexpr float slope_doubt = 0.4F;
constexpr float least_doubt = 0.06F;    // in nodes: the least sigma of an edge's position
constexpr float doubt_per_move = 0.7F;  // that sigma includes this share of how far smoothing moved the edge

float edge_window(float square, float width) { return std::exp(-square / (2 * width * width)); }
// The standard normal distribution function.
float below(float z) { return (1 + std::erf(z / std::numbers::sqrt2_v<float>)) / 2; }

// Calls visit(index, the square of its distance).
template <class Visit>
void for_each_near(const Matrix& map, int x, int y, int reach, const Visit& visit) {
  for (int i = std::max(x - reach, 0); i <= std::min<int>(x + reach, map.rows() - 1); ++i) {
    for (int j = std::max(y - reach, 0); j <= std::min<int>(y + reach, map.cols() - 1); ++j)
      visit(i * map.cols() + j, static_cast<float>((i - x) * (i - x) + (j - y) * (j - y)));
  }
}

struct Vote {
  float value, weight;
  Eigen::Index node;
};

std::optional<Eigen::Index> weighted_median(std::vector<Vote> votes) {
  std::ranges::sort(votes, {}, &Vote::value);
  float rest = 0;
  for (const Vote& vote : votes) rest += vote.weight / 2;
  if (2 * rest < least_plateau) return std::nullopt;
  for (const Vote& vote : votes) {
    rest -= vote.weight;
    if (rest <= 0) return vote.node;
  }
  return std::nullopt;
}

}  // namespace

Edges::Edges(const Matrix& map, const Matrix& c2)
    : map_(map), c2_(c2), steps_(Matrix::Zero(map.rows(), map.cols())) {
  for (int x = 0; x < map.rows(); ++x) {
    for (int y = 0; y < map.cols(); ++y) {
      for_each_near(map, x, y, 1, [&](Eigen::Index other, float square) {
        if (square == 1) steps_(x, y) = std::max(steps_(x, y), std::abs(map(other) - map(x, y)));
      });
    }
  }
  for (int x = 0; x < map.rows(); ++x) {
    for (int y = 0; y < map.cols(); ++y) {
      if (const std::optional<Node> node = node_at(x, y)) nodes_.push_back(*node);
    }
  }
}

// The equation is linear in 1 / c2 and alpha / c2, so a cell's mean weights each side by its 1 / c2.
float Edges::share_in(const Node& node, float value) const {
  const float share = std::clamp((value - map_(node.low)) / (map_(node.high) - map_(node.low)),
                                 -most_overshoot, 1 + most_overshoot);
  const float inside = std::clamp(share, 0.0F, 1.0F), of_high = inside * c2_(node.high);
  return of_high / (of_high + (1 - inside) * c2_(node.low)) + share - inside;
}

float Edges::cell_mean(const Node& node, float share) const {
  const float of_high = share / c2_(node.high);
  return std::lerp(map_(node.low), map_(node.high), of_high / (of_high + (1 - share) / c2_(node.low)));
}

std::optional<Edges::Node> Edges::node_at(int x, int y) const {
  // The nearest large step tells the two sides apart.
  const float least = least_edge_step * std::sqrt((map_.array() - map_.mean()).square().mean());
  Eigen::Index steepest = x * map_.cols() + y;
  if (steps_(steepest) < least) {
    for_each_near(map_, x, y, 1, [&](Eigen::Index other, float) {
      if (steps_(other) > steps_(steepest)) steepest = other;
    });
  }
  const float step = steps_(steepest);
  if (!(step > least)) return std::nullopt;
  float middle = 0;
  for_each_near(map_, static_cast<int>(steepest / map_.cols()), static_cast<int>(steepest % map_.cols()), 1,
                [&](Eigen::Index other, float square) {
                  if (square == 1 && std::abs(map_(other) - map_(steepest)) == step)
                    middle = (map_(other) + map_(steepest)) / 2;
                });
  std::array<std::vector<Vote>, 2> sides;
  for_each_near(map_, x, y, window_reach, [&](Eigen::Index other, float square) {
    const float unevenness = 1 + std::pow(steps_(other) / (plateau_step * step), 2.0F);
    sides[map_(other) > middle ? 1 : 0].push_back(
        {map_(other), edge_window(square, plateau_window) / (unevenness * unevenness), other});
  });
  const auto low = weighted_median(sides[0]), high = weighted_median(sides[1]);
  if (!low || !high) return std::nullopt;
  if (const float jump = map_(*high) - map_(*low); jump < least_jump || step < least_sharpness * jump)
    return std::nullopt;
  Node node{x, y, *low, *high};

  // If the node nearly equals its neighbour across the edge, the two are a thin layer and not a mixed cell.
  // Where blocks of damping overlap, that takes a third off its error.
  const float own = share_in(node, map_(x, y));
  for (const Eigen::Index stride : {map_.cols(), Eigen::Index{1}}) {
    const Eigen::Index at = x * map_.cols() + y;
    if (at < stride || at + stride >= map_.size() || std::abs(own - 0.5F) > 0.5F - 2 * same_share) continue;
    const auto [less, more] =
        std::minmax({std::abs(map_(at - stride) - map_(at)), std::abs(map_(at + stride) - map_(at))});
    if (more == steps_(at) && less < same_share * (map_(*high) - map_(*low))) return std::nullopt;
  }

  // Under a Gaussian window, the mean share of the high side, less 1/2, is nearly proportional to the
  // distance from a straight edge.
  const auto distance_by = [&](float width) {
    float excess = 0, weights = 0;
    for_each_near(map_, x, y, window_reach, [&](Eigen::Index other, float square) {
      excess += edge_window(square, width) * (share_in(node, map_(other)) - 0.5F);
      weights += edge_window(square, width);
    });
    return excess / weights * width * std::sqrt(2 * std::numbers::pi_v<float>);
  };
  node.near_distance = distance_by(near_window);
  // An edge's curvature biases that distance by the square of the width. Extrapolating from two widths
  // cancels the bias.
  node.distance =
      is_near_corner(x, y, (map_(*low) + map_(*high)) / 2)
          ? node.near_distance
          : 2 * distance_by(curve_window) - distance_by(std::numbers::sqrt2_v<float> * curve_window);
  return node;
}

// A corner is where two straight edges along the grid meet. Smoothing would cut it off.
bool Edges::is_near_corner(int x, int y, float middle) const {
  const auto side = [&](Eigen::Index i, Eigen::Index j) {
    return i < 0 || j < 0 || i >= map_.rows() || j >= map_.cols() ? 0 : map_(i, j) > middle ? 1 : -1;
  };
  bool is_found = false;
  for_each_near(map_, x, y, corner_reach, [&](Eigen::Index corner, float) {
    const Eigen::Index i = corner / map_.cols(), j = corner % map_.cols();
    for (const auto& [di, dj] : {std::pair(1, 1), std::pair(1, -1), std::pair(-1, 1), std::pair(-1, -1)}) {
      int agreement = 0;
      for (int k = 0; k < corner_side; ++k)
        agreement +=
            side(i + k * di, j) + side(i, j + k * dj) - side(i + k * di, j - dj) - side(i - di, j + k * dj);
      is_found = is_found || std::abs(agreement) == 4 * corner_side;
    }
  });
  return is_found;
}

// Across a step that is blurred by a Gaussian of standard deviation s, p (1 - p) sums to s / sqrt(pi), where
// p is the share of the high side.
float Edges::width() const {
  float mixed = 0, length = 1e-9F;
  for (const Node& node : nodes_) {
    const auto share_at = [&](Eigen::Index x, Eigen::Index y) {
      return share_in(node, map_(std::clamp<Eigen::Index>(x, 0, map_.rows() - 1),
                                 std::clamp<Eigen::Index>(y, 0, map_.cols() - 1)));
    };
    const float share = share_at(node.x, node.y);
    mixed += share * (1 - share);
    length += std::hypot(share_at(node.x + 1, node.y) - share_at(node.x - 1, node.y),
                         share_at(node.x, node.y + 1) - share_at(node.x, node.y - 1)) /
              2;
  }
  const float with_cell = std::max(mixed / length / std::numbers::inv_sqrtpi_v<float>, cell_width);
  return std::sqrt(with_cell * with_cell - cell_width * cell_width);
}

EdgeBand Edges::band() const {
  EdgeBand band{map_, Matrix::Zero(map_.rows(), map_.cols())};
  for (const Node& node : nodes_) {
    const float share = below(node.distance / cell_width);
    band.centre(node.x, node.y) = cell_mean(node, share);
    const float nearness = 1 - std::pow(node.distance / band_width, 2.0F);
    if (nearness <= 0) continue;
    constexpr float step = 0.01F;
    const float slope = (cell_mean(node, share + step) - cell_mean(node, share)) / step;
    band.weight(node.x, node.y) =
        std::pow(edge_freedom * slope * std::max(nearness * nearness, 0.05F), -2.0F);
  }
  return band;
}

float Edges::doubt_at(const Node& node) const {
  float squares = 0, weights = 1e-9F;
  for (const Node& other : nodes_) {
    if (std::abs(other.distance) > 0.5F) continue;
    const float weight = edge_window(
        static_cast<float>(std::pow(other.x - node.x, 2) + std::pow(other.y - node.y, 2)), doubt_window);
    squares += weight * std::pow(other.distance - other.near_distance, 2.0F);
    weights += weight;
  }
  return std::hypot(least_doubt, doubt_per_move * std::sqrt(squares / weights));
}

void Edges::sharpen(const Matrix& given, float width, Matrix& map, Matrix& sigma) const {
  const Matrix before = sigma;
  const float soft = std::clamp((width - widest_step) / (narrowest_slope - widest_step), 0.0F, 1.0F);
  for (const Node& node : nodes_) {
    if (std::isfinite(given(node.x, node.y))) continue;
    const float chance = below(node.distance / doubt_at(node)), jump = map_(node.high) - map_(node.low);
    const float on_side = map_(node.low) + chance * jump, as_fitted = map_(node.x, node.y);
    const float of_side = std::hypot(std::lerp(before(node.low), before(node.high), chance),
                                     jump * std::sqrt(chance * (1 - chance)));
    // The priors favour steps, so the values on a gradual edge are less certain than the posterior says.
    const float of_slope = std::hypot(before(node.x, node.y), slope_doubt * (on_side - as_fitted));
    map(node.x, node.y) = std::lerp(on_side, as_fitted, soft);
    sigma(node.x, node.y) =
        std::hypot(std::lerp(of_side, of_slope, soft), std::sqrt(soft * (1 - soft)) * (on_side - as_fitted));
  }
}

}  // namespace sdpinn
