// What is believed of one map: its first, second and third differences are small, by variances that are
// learnt and that may be far larger in places, as at an edge. It also holds the map's given values.
#pragma once

#include <functional>

#include "recover/spectral/unknowns/medium.hpp"
#include "recover/spectral/unknowns/prior_mean.hpp"

namespace sdpinn::spectral {

// (combined(shares, unknowns) - target)^2 / (2 variance)
struct Penalty {
  Shares shares;
  double target = 0, variance = 1;

  double miss(const Reals& values) const { return combined(shares, values) - target; }
};

using Penalties = std::vector<Penalty>;

// Those of the map k's given values. `shares_at` takes a place in nodes to its knots.
Penalties given_penalties(const Model& model, const FrequencySlices& data, int k,
                          const std::function<Shares(double x, double y)>& shares_at);

// transpose(root) * root, for a lower triangular root.
struct Covariance {
  Dense<double> root;

  double variance_of(const Shares& shares) const;
  // Among `count` unknowns from `first`, the entries up to `width` below the diagonal: (row - col, col).
  Dense<double> band(int first, int count, int width) const;
};

// The variance of a sum of unknowns that all lie within such a band.
double variance_in(const Dense<double>& band, const Shares& shares);

// It holds only the map's mean, and loosely.
PriorMean vague_prior_mean(const Basis& basis, double level);

// The same hold on wider knots, from that on each node.
PriorMean on_knots(const Basis& basis, const PriorMean& on_nodes);

class Smoothness {
 public:
  static constexpr int orders = 3;
  using ByOrder = std::array<double, orders>;

  // `given` has its targets in the map's own units. `wavenumber` is per knot.
  Smoothness(const Basis& basis, PriorMean prior_mean, double wavenumber, Penalties given, bool is_main);

  void add_penalties(Penalties& penalties) const;
  // How a map differs from what was believed of it.
  struct Surprise {
    double roughness = 1;   // the factor on the squares of its differences, over the whole tile
    double prominence = 1;  // the same at the roughest place, over that at the usual one
    double freedom = 0;     // how many of the knots' degrees of freedom the data fix
  };
  // One step for each variance, from the posterior of all unknowns.
  Surprise learn(const Reals& values, const Covariance& covariance, bool locally);

  const ByOrder& variances() const { return variances_; }
  // Takes another tile's, where they are the smaller.
  void tighten_to(const ByOrder& variances);
  void loosen_by(double factor);

  // The RMS distance of the given values from what the data say.
  double given_miss() const { return std::sqrt(given_variance_); }

 private:
  struct Difference {
    Shares shares;  // of knots
    Shares place;   // the knots round its centre
    int order = 0;  // from 0
  };

  void add_differences(int order, int along_x);
  double variance_of_difference(const Difference& difference) const;
  Reals variances_without_data() const;
  void learn_given(const Reals& values, const Covariance& covariance);

  Lattice knots_;
  int first_;
  PriorMean prior_mean_;
  std::vector<Difference> differences_;
  ByOrder variances_{};
  Reals local_;  // a factor on them at each knot
  Penalties given_;
  double given_variance_;
};

}  // namespace sdpinn::spectral
