// The misfit of a volume's three components under the equation of shear. The residuals are divided by the
// moduli's gain, or a soft medium would win for amplifying the data's errors less.
#pragma once

#include "recover/direct/misfit.hpp"
#include "recover/direct/shear_equation.hpp"
#include "recover/direct/whitening.hpp"

namespace sdpinn::direct {

class ShearMisfit final : public Misfit {
 public:
  // The wavenumber analysis is of the displacements' curl. With `has_offsets`, each slice may hold a constant
  // of its own.
  ShearMisfit(const analysis::WavenumberAnalysis& analysis, const std::vector<WaveFrame>& displacements,
              bool has_offsets, Communicator communicator = {});

  const BoxFft& fft() const override { return whitening_.fft(); }
  int frames() const override { return static_cast<int>(frames_.size()); }
  bool knows(Number number) const override;
  Schedule schedule() const override;

  Gradient linearise(const Unknowns& x) override;
  Unknowns hessian_times(const Unknowns& change) const override;
  std::pair<LocalHessian, LocalHessian> hessians_of_map_and_loss() const override;
  Values normalised_residual() const override;

 private:
  struct Displacement {
    Strains strains;
    VectorField inertia;  // the curl of M u
  };
  struct Frame {
    Displacement data;
    Moduli moduli;
    VectorField residual = {};
    std::array<Values, 3> gains = {};
  };

  Displacement displacement_of(const WaveFrame& frame) const;
  Amplitudes without_offsets(Amplitudes values) const;
  // The curl of the elastic force.
  VectorField curl_of_force(const Strains& strains, const Faces& moduli) const;
  VectorField residual_of(const Displacement& displacement, const Moduli& moduli) const;
  // Weights a change of the residual, and passes it back to a gradient with respect to log k^2.
  Amplitudes gradient_of(const Strains& strains, const Moduli& moduli, const VectorField& residual,
                         const VectorField& change, const std::array<Values, 3>& gains) const;
  Amplitudes gradient_of_noise(const Frame& frame) const;

  Communicator communicator_;  // only the process that sums a frame has its gains
  Whitening whitening_;
  bool has_offsets_;
  std::vector<Frame> frames_;
  // One draw of white noise. Noise that enters both the derivative and the residual biases the gradient. That
  // bias is measured on this draw, and subtracted.
  Displacement noise_;
  float scale_ = 1;  // lowers the weight as far as the frames and the curl's components are correlated
};

}  // namespace sdpinn::direct
