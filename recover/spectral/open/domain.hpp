// Where the fit with an open boundary solves its equation: the region, a margin round it in which the maps go
// on and sources may lie, and a perfectly matched layer (Berenger, 1994) in which the waves die out.
//
// Places are counted from the region's first node, in units of its spacing along x.
#pragma once

#include "recover/slices/lattice.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn::spectral {

inline double distance_between(Position a, Position b) { return std::hypot(a.x - b.x, a.y - b.y); }

struct Domain {
  double width = 0, height = 0;  // of the region
  double cell = 1;               // the smallest detail that the waves can show

  // The margin is about a wavelength wide.
  static constexpr double cells_in_margin = 4.3;

  Domain(const Lattice& region, double wavelength);

  double margin() const { return cells_in_margin * cell; }
  Position centre() const { return {width / 2, height / 2}; }
  double radius() const { return std::hypot(width, height) / 2; }
  // How far a place lies beyond the region, along the axis where that is more. It is negative inside.
  double beyond(Position place) const;
  // Whether a place is in the region or its margin. A source further off is modelled as a wave that comes in
  // through uniform surroundings.
  bool holds(Position place) const { return beyond(place) <= margin(); }

  // `count` evenly spaced places on a circle round the centre.
  std::vector<Position> ring(double distance, int count) const;
  // Trial places for a source, `spacing` apart in the domain, and beyond it as close as can be told apart.
  std::vector<Position> source_places(double spacing) const;
  // A source's place after a move in two coordinates: x and y within the domain, and beyond it the curvature
  // and the direction of its front. A unit of each changes the wave about as much as a cell's move nearby.
  Position moved(Position place, double first, double second) const;
};

// The domain's nodes at one frequency. The waves are zero on the lattice's rim.
class OpenLattice {
 public:
  OpenLattice(const Domain& domain, double spacing);

  const Domain& domain() const { return domain_; }
  const Lattice& lattice() const { return lattice_; }
  double spacing() const { return spacing_; }
  // Of the nodes along x (axis 0) or y.
  Reals coordinates(int axis) const;
  Position place_of(int node) const;

  // The weights that interpolate a wave from its values at the rows. The domain must hold the place.
  Shares rows_round(Position place) const;
  // Stretches the coordinates into the complex plane within the layer. `wavenumber` is per node.
  void add_layer(double wavenumber, Taps& taps) const;
  // Whether a node's field includes the incident waves of distant sources. Those enter across the edge of
  // these nodes, near the margin's end, as in the total-field/scattered-field method.
  bool is_lit_from_afar(int node) const;

 private:
  Domain domain_;
  double spacing_;
  Lattice lattice_;
  Position first_;
};

}  // namespace sdpinn::spectral
