#include "recover/spectral/solver/off_lattice.hpp"

#include <algorithm>

#include "recover/slices/scatter.hpp"

namespace sdpinn::spectral {
namespace {

constexpr int interpolation_nodes = 6;         // along each axis
constexpr int fewest_interpolation_nodes = 3;  // on the rim
// More steps would go on to components that the sensors hardly fix, on the rim, and magnify their noise.
constexpr int settling_steps = 10;
constexpr int settling_steps_of_leakage = 3;

struct Weights {
  int first = 0, count = 1;
  std::array<double, interpolation_nodes> values{1};
};

// The weights of Lagrange interpolation.
Weights weights_at(double place, int nodes) {
  Weights weights;
  // Near the rim, where the field is least certain, a polynomial of a high degree would magnify its errors.
  const int room = 2 * (static_cast<int>(std::min(place, nodes - 1 - place)) + 1);
  weights.count = std::min(std::clamp(room, fewest_interpolation_nodes, interpolation_nodes), nodes);
  weights.first =
      std::clamp(static_cast<int>(std::floor(place + 1 - weights.count / 2.0)), 0, nodes - weights.count);
  for (int i = 0; i < weights.count; ++i) {
    weights.values[i] = 1;
    for (int j = 0; j < weights.count; ++j) {
      if (j != i) weights.values[i] *= (place - weights.first - j) / (i - j);
    }
  }
  return weights;
}

Frame excess_of(const Lattice& lattice, const std::vector<Position>& places, const Frame& u) {
  Frame sums = Frame::Zero(u.size());
  Reals counts = Reals::Zero(u.size());
  for (const Position& place : places) {
    const Weights x = weights_at(place.x, lattice.nx), y = weights_at(place.y, lattice.ny);
    const int node = nearest_node(lattice, place);
    for (int i = 0; i < x.count; ++i) {
      for (int j = 0; j < y.count; ++j)
        sums(node) += x.values[i] * y.values[j] * (u((x.first + i) * lattice.ny + y.first + j) - u(node));
    }
    ++counts(node);
  }
  return sums.cwiseQuotient(counts.cwiseMax(1));
}

}  // namespace

Frame settled_excess(const Lattice& lattice, const std::vector<Position>& places, const Field& field,
                     Frame before, Frame* adjusted) {
  Frame u = field.u;
  // The excess changes the field, and the field the excess: a linear system, solved by conjugate residuals.
  struct Direction {
    Frame change, response, effect;
  };
  std::vector<Direction> taken;
  for (int step = 0; step < (adjusted == nullptr ? settling_steps : settling_steps_of_leakage); ++step) {
    const Frame unsettled = excess_of(lattice, places, u) - before;
    Direction next{unsettled, field.response_to(unsettled), {}};
    next.effect = unsettled + excess_of(lattice, places, next.response);
    for (const Direction& earlier : taken) {
      const Complex share = earlier.effect.dot(next.effect) / (earlier.effect.squaredNorm() + 1e-300);
      next = {next.change - share * earlier.change, next.response - share * earlier.response,
              next.effect - share * earlier.effect};
    }
    const Complex length = next.effect.dot(unsettled) / (next.effect.squaredNorm() + 1e-300);
    before += length * next.change;
    u -= length * next.response;
    taken.push_back(std::move(next));
  }
  if (adjusted != nullptr) *adjusted = std::move(u);
  return before;
}

}  // namespace sdpinn::spectral
