#include "recover/spectral/blend.hpp"

namespace sdpinn::spectral {
namespace {

// Tiles that differ in their level would leave a step. It is spread over about this many nodes.
constexpr double spreading = 8;
// Steps much larger than this are edges, which the tiles have placed differently.
constexpr double largest_seam = 0.004;
constexpr int most_iterations = 400;
constexpr double tolerance = 1e-7;

// Calls visit(the tile's layers, own node, lattice's node, weight). A tile counts by its window, and by how
// sure it is of the main map.
template <class Visit>
void for_each_value(const Scan& scan, const std::vector<Summary>& tiles, const Visit& visit) {
  const int sigma = layer::of_sigma(std::max(scan.model.main, 0));
  for (std::size_t i = 0; i < tiles.size(); ++i) {
    const auto& [x, y] = scan.tiles[i];
    for (int own = 0; own < tiles[i].layers.rows(); ++own) {
      const int at_x = own / y.count, at_y = own % y.count;
      visit(
          i, own, (x.first + at_x) * scan.lattice().ny + y.first + at_y,
          std::sqrt(x.weights[at_x] * y.weights[at_y]) / (std::pow(tiles[i].layers(own, sigma), 2) + 1e-20));
    }
  }
}

// The map whose differences are nearest to the tiles' own, and whose values are near `blended`.
Reals without_steps(const Scan& scan, const std::vector<Summary>& tiles, int layer, const Reals& blended) {
  const Lattice& lattice = scan.lattice();
  const std::array strides{lattice.ny, 1};
  // By node and axis: what the tiles' differences to the next node have beyond those of `blended`.
  Dense<double> excess = Dense<double>::Zero(lattice.nodes(), 2), weights = excess;
  for_each_value(scan, tiles, [&](std::size_t i, int own, int node, double weight) {
    const auto values = tiles[i].layers.col(layer);
    const int ny = scan.tiles[i].y.count;
    for (const int axis : {0, 1}) {
      const int next = own + (axis == 0 ? ny : 1);
      if (next >= values.size() || (axis == 1 && next % ny == 0)) continue;
      excess(node, axis) +=
          weight * (values(next) - values(own) - blended(node + strides[axis]) + blended(node));
      weights(node, axis) += weight;
    }
  });
  const auto divergence = [&](const auto& difference) {
    Reals out = Reals::Zero(lattice.nodes());
    for (const int axis : {0, 1}) {
      for (int node = 0; node < lattice.nodes(); ++node) {
        if (weights(node, axis) == 0) continue;
        out(node) -= difference(node, axis);
        out(node + strides[axis]) += difference(node, axis);
      }
    }
    return out;
  };
  // Conjugate gradients.
  Reals residual = divergence([&](int node, int axis) {
    const double step = excess(node, axis) / weights(node, axis);
    return step / (1 + std::pow(step / largest_seam, 2));
  });
  Reals direction = residual, map = blended;
  const double goal = tolerance * tolerance * residual.squaredNorm();
  for (int iteration = 0; iteration < most_iterations && residual.squaredNorm() > goal; ++iteration) {
    const Reals image = direction / (spreading * spreading) + divergence([&](int node, int axis) {
                          return direction(node + strides[axis]) - direction(node);
                        });
    const double squares = residual.squaredNorm(), step = squares / direction.dot(image);
    map += step * direction;
    residual -= step * image;
    direction = residual + residual.squaredNorm() / squares * direction;
  }
  return map;
}

Dense<double> blend_layers(const Scan& scan, const std::vector<Summary>& tiles) {
  if (tiles.size() == 1) return tiles.front().layers;
  const auto maps = static_cast<int>(scan.model.maps.size());
  Dense<double> means = Dense<double>::Zero(scan.lattice().nodes(), layer::of_map(maps)), squares = means;
  Reals weights = Reals::Zero(means.rows());
  for_each_value(scan, tiles, [&](std::size_t i, int own, int node, double weight) {
    means.row(node) += weight * tiles[i].layers.row(own);
    squares.row(node) += weight * tiles[i].layers.row(own).cwiseAbs2();
    weights(node) += weight;
  });
  means.array().colwise() /= weights.array();
  squares.array().colwise() /= weights.array();
  for (int k = 0; k < maps; ++k) {
    // Where tiles disagree, that is uncertainty too.
    const Reals scatter =
        (squares.col(layer::of_map(k)) - means.col(layer::of_map(k)).cwiseAbs2()).cwiseAbs();
    means.col(layer::of_sigma(k)) = (means.col(layer::of_sigma(k)).cwiseAbs2() + scatter).cwiseSqrt();
    means.col(layer::of_map(k)) = without_steps(scan, tiles, layer::of_map(k), means.col(layer::of_map(k)));
  }
  return means;
}

Dense<double> on_own_nodes(const Scan& scan, const Dense<double>& layers) {
  const Grid& grid = scan.grid;
  Dense<double> fine(grid.locations(), layers.cols());
  for (int x = 0; x < grid.nx; ++x) {
    for (int y = 0; y < grid.ny; ++y) {
      const Shares shares = shares_at(scan.lattice(), scan.first.x + x * scan.record.step.x,
                                      scan.first.y + y * scan.record.step.y);
      for (Eigen::Index k = 0; k < layers.cols(); ++k)
        fine(x * grid.ny + y, k) = combined(shares, layers.col(k));
    }
  }
  return fine;
}

Reals blend_figures(const Scan& scan, const std::vector<Summary>& tiles) {
  Reals sums = Reals::Zero(figure::count);
  double power = 0, precision = 0, ratios = 0, most_modes = 0;
  for (const Summary& tile : tiles) {
    if (tile.figures.size() == 0) continue;
    const double weight = tile.figures(figure::power);
    sums += weight * tile.figures;
    power += weight;
    precision += 1 / tile.figures(figure::level_variance);
    ratios += weight * tile.figures(figure::mode_share) * tile.figures(figure::mode_ratio);
    most_modes = std::max(most_modes, tile.figures(figure::modes));
  }
  const Tile& tile = scan.tiles.front();
  const double times_covered =
      static_cast<double>(tiles.size()) * tile.x.count * tile.y.count / scan.lattice().nodes();
  Reals figures = sums / power;
  figures(figure::level_variance) = times_covered / precision;
  figures(figure::mode_ratio) = ratios / (sums(figure::mode_share) + 1e-300);
  figures(figure::modes) = std::min(most_modes, std::max(std::round(figures(figure::modes)), 1.0));
  return figures;
}

}  // namespace

Summary blend(const Scan& scan, const std::vector<Summary>& tiles) {
  return {on_own_nodes(scan, blend_layers(scan, tiles)), blend_figures(scan, tiles)};
}

}  // namespace sdpinn::spectral
