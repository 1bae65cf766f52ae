// The sensors' Green's functions at one frequency, in one medium with an open boundary.
//
// With A the equation and P the sensors' interpolation, G = P inverse(A) takes one solve a sensor. It gives
// the response to a source anywhere, and how a wave u's readings change with the medium: by -G dA u.
#pragma once

#include <functional>

#include "recover/spectral/open/block_lu.hpp"
#include "recover/spectral/open/spline_maps.hpp"
#include "recover/spectral/physics/operator.hpp"

namespace sdpinn::spectral {

// The largest spacing at which the stencils are accurate at this slice's frequency, for nearly all of the
// maps.
double spacing_for(const Model& model, const Domain& domain, const SplineMaps& maps, const Reals& values,
                   const FrequencySlice& slice);

class Greens {
 public:
  using Places = std::vector<Position>;

  // `model` is on the region's nodes. Only the frequency and the rates of `slice` are used.
  // Throws NoFit if the medium is out of range.
  Greens(const Model& model, const SplineMaps& maps, const Reals& values, const OpenLattice& lattice,
         const FrequencySlice& slice, const Places& sensors);

  // The sensors' responses, [sensors, sources]. Each source has an arbitrary unit of amplitude.
  Dense<ComplexFloat> responses(const Places& sources) const;
  // The waves at the rows, one for each column of `amplitudes`, which are the sources' in those units.
  Dense<ComplexFloat> waves(const Places& sources, const Dense<ComplexFloat>& amplitudes) const;
  // Calls `use` for each such wave with its readings' derivatives by the medium: [sensors, unknowns]. If
  // `sums` has weights for that wave, there is only one row, for the weighted sum of readings, which is far
  // cheaper.
  void for_each_jacobian(
      const Places& sources, const Dense<ComplexFloat>& amplitudes,
      const std::vector<Eigen::RowVectorXcf>& sums,
      const std::function<void(int wave, const Eigen::Ref<const Dense<ComplexFloat>>&)>& use) const;

  // The derivative by the maps' knots of the real part of trace(adjoint(weights) * responses(sources)). It
  // leaves out what divergence form adds.
  Eigen::VectorXf gradient_of_trace(const Places& sources, const Dense<ComplexFloat>& weights) const;

 private:
  // An incident wave v enters through the force A(chi v) - chi A v, where chi is 1 at the nodes that are lit
  // from afar. An inlet is one term of that force.
  struct Inlet {
    int row = 0, edge_node = 0;
    ComplexFloat weight;
  };

  Equations equations() const { return {model_, lattice_.lattice(), medium_, slice_, setting_}; }
  Taps taps_with_layer() const;
  void find_inlets(const Taps& taps);
  // Each distant source's wave at the edge's nodes, or its derivative by the logarithm of the wavenumber.
  enum class Incident { wave, by_wavenumber };
  Dense<ComplexFloat> incident(const Places& sources, Incident what) const;
  // The rows of all three matrices are padded to a multiple of strip_length. `by_nodes` is scratch space.
  void differentiate(const Dense<ComplexFloat>& greens, const Sensitivity& sensitivity,
                     Dense<ComplexFloat>& by_nodes, Dense<ComplexFloat>& jacobian) const;
  void add_surroundings(const Eigen::VectorXcf& by_wavenumber, Dense<ComplexFloat>& jacobian) const;

  SplineMaps maps_;
  OpenLattice lattice_;
  Model model_;  // on that lattice
  FrequencySlice slice_;
  Medium medium_, surroundings_;
  Setting setting_;
  Taps taps_;
  BlockLu factors_;
  Eigen::Index sensors_;
  Dense<ComplexFloat> greens_;  // [sensors padded to a multiple of strip_length, rows]
  std::vector<Inlet> inlets_;
  Places edge_;
  Dense<ComplexFloat> of_edge_;  // [sensors, edge nodes]: the readings for a unit of v at each node
};

}  // namespace sdpinn::spectral
