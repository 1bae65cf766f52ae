// The maps over a domain as cubic B-splines, which any frequency's lattice can sample. The unknowns are each
// map's knots, and then the physics.
#pragma once

#include "recover/spectral/open/domain.hpp"
#include "recover/spectral/unknowns/medium.hpp"

namespace sdpinn::spectral {

// How the medium goes on beyond the region. A real one varies there as it does inside. Most simulators repeat
// the rim's values outwards, which leaves a kink that no smooth map can follow.
enum class Margin { varies, as_the_rim };

class SplineMaps {
 public:
  // `readings` counts the complex numbers that are to be fitted.
  SplineMaps(const Model& model, const Domain& domain, double readings);

  SplineMaps with(Margin margin) const;

  // In these bases, only the knots, their density and their first index are set.
  const std::vector<Basis>& bases() const { return bases_; }
  int knots() const { return knots_; }
  int size() const { return knots_ + physics::count; }
  auto knots_of(int map, auto& values) const {
    return values.segment(bases_[map].first, bases_[map].knots.nodes());
  }

  // The weights of the map's own knots at a place. Beyond the margin the map goes on unchanged.
  Shares shares_at(int map, Position place) const;
  Medium medium_on(const OpenLattice& lattice, const Reals& values) const;
  // The uniform medium round the domain, which is the mean of the knots.
  Medium surroundings(const Reals& values) const;
  // From derivatives by the map at each node, a column each, to those by its knots.
  void project(int map, const OpenLattice& lattice, const Dense<ComplexFloat>& by_nodes,
               Eigen::Ref<Dense<ComplexFloat>> by_knots) const;

 private:
  Shares along(int map, int axis, double coordinate) const;
  Dense<double> weights_on(int map, int axis, const OpenLattice& lattice) const;  // [nodes, knots]

  Domain domain_;
  std::vector<Basis> bases_;
  int knots_ = 0, main_;
  Margin margin_ = Margin::varies;
};

}  // namespace sdpinn::spectral
