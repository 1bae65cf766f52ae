// The unknowns of the medium as one vector: each map's knots, and then the physics.
#pragma once

#include "recover/spectral/physics/model.hpp"

namespace sdpinn::spectral {

// A map as bilinear interpolation between knots.
struct Basis {
  Lattice knots;
  int first = 0;                // of its knots, among the unknowns
  double per_x = 1, per_y = 1;  // knots for each node
  std::vector<Shares> of_node;  // the knots that a node depends on
  std::vector<Shares> of_knot;  // the nodes that a knot moves

  Shares shares_at(double x, double y) const { return sdpinn::shares_at(knots, x * per_x, y * per_y); }
};

// The medium at the nodes.
struct Medium {
  std::vector<Reals> maps;
  Reals main;  // the main map, or zeros
  Reals physics;
};

class Parametrisation {
 public:
  Parametrisation(const Model& model, const Lattice& lattice);

  const std::vector<Basis>& bases() const { return bases_; }
  int knots() const { return knots_; }
  int size() const { return knots_ + physics::count; }

  // The unknowns of a uniform medium. `levels` has one value for each map.
  Reals uniform(const Reals& levels, const Reals& physics) const;
  Medium medium(const Reals& values) const;

 private:
  std::vector<Basis> bases_;
  int knots_ = 0, nodes_, main_;
};

}  // namespace sdpinn::spectral
