// The data misfit of the direct fit, for any equation: half the weighted sum of the squared residuals.
#pragma once

#include "recover/direct/current.hpp"
#include "recover/numerics/box_fft.hpp"
#include "recover/numerics/communicator.hpp"

namespace sdpinn::direct {

// The misfit's Hessian for one map, approximated by a convolution with a strength for each node.
struct LocalHessian {
  Values strength;  // the curvature for a uniform change
  Values symbol;    // the curvature for each Fourier component, as a share of that
};

struct Gradient {
  Unknowns net;
  Unknowns of_noise;            // the bias that noise in the data causes; `net` is without it
  Unknowns of_first_half = {};  // `net`, if all frames were like the first half of them
};

// The optimiser's settings for one equation. The priors' strengths are learnt, from these starts and bounds.
struct Schedule {
  float first_strength = 0, least_strength = 0, most_strength = INFINITY;  // of the map's prior
  float caution = 1;                                                       // a factor on its learnt strength
  float first_loss_strength = 0;
  bool follows_analysis = false;  // the map may change more where the wavenumber analysis's does
  bool shares_edges = false;      // the loss may jump where the map does
  bool frees_outlines = false;    // the map may jump round features; in a volume that only lets noise in
  int iterations = 0;             // of conjugate gradients, in a round
  double settled_share = 0.5;     // the share of the nodes at which the map must have come to rest
};

class Misfit {
 public:
  virtual ~Misfit() = default;

  virtual const BoxFft& fft() const = 0;
  virtual int frames() const = 0;
  // Whether the equation has this scalar unknown.
  virtual bool knows(Number number) const = 0;
  virtual Schedule schedule() const = 0;

  // Learns the weights anew at x, where the functions below are then evaluated.
  virtual Gradient linearise(const Unknowns& x) = 0;
  virtual Unknowns hessian_times(const Unknowns& change) const = 0;
  virtual std::pair<LocalHessian, LocalHessian> hessians_of_map_and_loss() const = 0;
  // Defined as in the wavenumber analysis, but with the fitted k^2 at each node.
  virtual Values normalised_residual() const = 0;

  // Only for an equation with a current. It takes effect at the next linearisation, which gives the evidence.
  virtual void set_current(const Current& /*current*/) {}
  virtual CurrentEvidence current_evidence() const { return {}; }
};

// The sum of the frames' gradients. A sensor's error is the same at every frequency, so the gradients are
// correlated. `overlap` is the squared sum over the sum of squares, which is 1 for independent frames.
struct SummedGradients {
  Gradient sum;
  float overlap = 1;
};
SummedGradients sum_gradients(const Communicator& communicator, int frames,
                              const std::function<Gradient(int frame)>& gradient);

// What one frame, or one of its components, adds to the map's and the loss's Hessians. They share a symbol.
struct HessianTerm {
  Values symbol, of_map, of_loss;
};
// The strengths are smoothed over `reach`, and multiplied by `scale`. Each frame has `terms` terms.
std::pair<LocalHessian, LocalHessian> sum_hessians(const Communicator& communicator, int frames, int terms,
                                                   const std::function<HessianTerm(int)>& term,
                                                   const Box& box, float reach, float scale);

}  // namespace sdpinn::direct
