// The misfit of frames that each obey the scalar wave equation.
#pragma once

#include "recover/direct/frame_equation.hpp"
#include "recover/direct/misfit.hpp"
#include "recover/direct/whitening.hpp"

namespace sdpinn::direct {

class ScalarMisfit final : public Misfit {
 public:
  ScalarMisfit(const analysis::WavenumberAnalysis& analysis, bool is_anisotropic,
               Communicator communicator = {});

  const BoxFft& fft() const override { return whitening_.fft(); }
  int frames() const override { return static_cast<int>(frames_.size()); }
  bool knows(Number number) const override;
  Schedule schedule() const override;

  Gradient linearise(const Unknowns& x) override;
  Unknowns hessian_times(const Unknowns& change) const override;
  std::pair<LocalHessian, LocalHessian> hessians_of_map_and_loss() const override;
  Values normalised_residual() const override;
  void set_current(const Current& current) override;
  CurrentEvidence current_evidence() const override;

 private:
  // Sets the frame's whitening gains and its instrument. Returns the gradient's bias from the noise left in
  // it.
  Unknowns learn_noise(int frame, const Unknowns& x);

  Communicator communicator_;  // only the process that sums a frame has its instrument and its gains
  Whitening whitening_;
  std::vector<Values> ellipse_symbols_;  // of stretch and shear, if they are fitted
  Values stiffness_symbol_;
  analysis::CommonMotion common_;
  std::vector<FrameEquation> frames_;
  // Instrumental variables: the frames with most of their noise filtered out, for use in the derivatives.
  // Noise in both a derivative and the residual would bias the map towards media that amplify it less.
  std::vector<FrameEquation> instruments_;
  std::vector<Values> gains_;
  std::vector<Values> noise_gradients_;  // each frame's bias of the map's gradient; kept only for a current
  float scale_ = 1;                      // lowers the frames' weight as far as their errors are correlated
};

}  // namespace sdpinn::direct
