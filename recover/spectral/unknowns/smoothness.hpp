// The smoothness prior of one map: its first, second and third differences are Gaussian about zero. Their
// variances are learnt, and may be far larger in places, as at an edge. The prior also ties the map to its
// prior mean and to its given values.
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

// The penalties for map k's given values. `shares_at` gives the knots' weights at a place counted in nodes.
Penalties given_penalties(const Model& model, const FrequencySlices& data, int k,
                          const std::function<Shares(double x, double y)>& shares_at);

// A covariance matrix, stored as transpose(root) * root for a lower triangular root.
struct Covariance {
  Dense<double> root;

  double variance_of(const Shares& shares) const;
  // Among `count` unknowns from `first`, the entries up to `width` below the diagonal: (row - col, col).
  Dense<double> band(int first, int count, int width) const;
};

// The variance of a sum of unknowns that all lie within such a band.
double variance_in(const Dense<double>& band, const Shares& shares);

// A prior that constrains only the map's mean, and loosely.
PriorMean vague_prior_mean(const Basis& basis, double level);

// Converts a prior at each node to the equivalent one on the more widely spaced knots.
PriorMean on_knots(const Basis& basis, const PriorMean& on_nodes);

class Smoothness {
 public:
  static constexpr int orders = 3;
  using ByOrder = std::array<double, orders>;

  // `given` has its targets in the map's own units. `wavenumber` is per knot.
  Smoothness(const Basis& basis, PriorMean prior_mean, double wavenumber, Penalties given, bool is_main);

  void add_penalties(Penalties& penalties) const;
  // How a map differs from what its prior expects.
  struct Surprise {
    double roughness = 1;   // the squares of its differences over those expected, in the whole tile
    double prominence = 1;  // that ratio at the roughest place, over its median
    double freedom = 0;     // how many of the knots' degrees of freedom the data fix
  };
  // One step for each variance, from the posterior of all unknowns.
  Surprise learn(const Reals& values, const Covariance& covariance, bool locally);

  const ByOrder& variances() const { return variances_; }
  // Takes another tile's variances, where they are smaller than these.
  void tighten_to(const ByOrder& variances);
  void loosen_by(double factor);

  // The RMS distance of the given values from what the data say.
  double given_miss() const { return std::sqrt(given_variance_); }

 private:
  // One difference at one place.
  struct RoughnessTerm {
    Shares shares;  // of knots
    Shares place;   // the knots round its centre
    int order = 0;  // from 0
  };

  void add_terms(int order);
  double variance_of(const RoughnessTerm& term) const;
  Reals variances_without_data() const;
  void learn_given(const Reals& values, const Covariance& covariance);

  Lattice knots_;
  int first_;
  PriorMean prior_mean_;
  std::vector<RoughnessTerm> terms_;
  ByOrder variances_{};
  Reals local_;  // a factor on those variances at each knot
  Penalties given_;
  double given_variance_;
};

}  // namespace sdpinn::spectral
