// The equation at one slice as a matrix, and how its residual depends on the medium.
#pragma once

#include "recover/spectral/unknowns/medium.hpp"

namespace sdpinn::spectral {

// What is held fixed while the medium moves.
struct Setting {
  StencilTuning tuning;
  std::array<Frame, 3> leakage;  // the slice's leakage, filled in and denoised; empty: none
};

// The residual is apply(taps, u) + offset.
struct Operator {
  Taps taps;
  Frame offset;
};

struct Sensitivity {
  std::vector<Taps> by_map;   // to each map's values at the nodes
  Dense<Complex> by_physics;  // [rows, physics::count]
};

// In radians a node, squared, for the mean of the medium.
Complex squared_wavenumber(const Model& model, const Medium& medium, const FrequencySlice& slice);
StencilTuning tune_stencils(const Model& model, const Medium& medium, const FrequencySlice& slice);

class Equations {
 public:
  // All arguments must outlive it.
  Equations(const Model& model, const Lattice& lattice, const Medium& medium, const FrequencySlice& slice,
            const Setting& setting);

  Operator assemble() const;
  Sensitivity sensitivity(const Frame& u) const;

 private:
  struct Weights {
    Reals bare, full;  // at the nodes, without and with the part's own map
  };
  Weights weights_of(const Part& part) const;
  Stencil laplacian_stencil(double mean, double stretch, double shear) const;
  void add_laplacian_sensitivity(const Frame& u, Sensitivity& sensitivity) const;
  // Applies the chain rule: from the sensitivity to `main_` to the sensitivity to the law's map.
  void pass_through_law(Taps& by_main) const;
  // Adds an entry's sensitivity through `flux_`, the factor that divergence form puts between two nodes.
  void add_flux_sensitivity(int row, int centre, int tap, Complex entry, Sensitivity& sensitivity) const;

  const Model& model_;
  const Lattice& lattice_;
  const Medium& medium_;
  const FrequencySlice& slice_;
  const Setting& setting_;
  Reals main_;  // at the slice's frequency
  std::array<int, 9> offsets_;
  Dense<double> flux_;  // [taps, rows]
  double mean_stretch_;
};

}  // namespace sdpinn::spectral
