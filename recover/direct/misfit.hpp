// What the optimiser needs of the data under some equation: half the weighted squares of its residuals.
#pragma once

#include "recover/direct/current.hpp"
#include "recover/numerics/box_fft.hpp"
#include "recover/numerics/communicator.hpp"

namespace sdpinn::direct {

// How closely the data fix a map: the Hessian as if it were a convolution, with a strength for each node.
struct LocalHessian {
  Values strength;  // on a uniform change
  Values symbol;    // on each Fourier component, as a share of that
};

struct Gradient {
  Unknowns net;
  Unknowns of_noise;            // what has been taken off it, as the pull of the noise in the data
  Unknowns of_first_half = {};  // the net pull, if all frames pulled as the first half of them do
};

// How the optimiser treats an equation. The priors' strengths are learnt, from these and within these bounds.
struct Schedule {
  float first_strength = 0, least_strength = 0, most_strength = INFINITY;  // of the map's prior
  float caution = 1;                                                       // a factor on its learnt strength
  float first_loss_strength = 0;
  bool follows_analysis = false;  // the map may change more where the wavenumber analysis's does
  bool shares_edges = false;      // the loss may jump where the map does
  bool frees_outlines = false;  // the map may jump round what stands out; in a volume that only lets noise in
  int iterations = 0;           // of conjugate gradients, in a round
  double settled_share = 0.5;   // of the nodes, at which the map must have come to rest
};

class Misfit {
 public:
  virtual ~Misfit() = default;

  virtual const BoxFft& fft() const = 0;
  virtual int frames() const = 0;
  // Whether its equation has that number.
  virtual bool knows(Number number) const = 0;
  virtual Schedule schedule() const = 0;

  // Learns the weights anew at this place, where the functions below then hold.
  virtual Gradient linearise(const Unknowns& x) = 0;
  virtual Unknowns hessian_times(const Unknowns& change) const = 0;
  virtual std::pair<LocalHessian, LocalHessian> hessians_of_map_and_loss() const = 0;
  // As the wavenumber analysis's, but of the medium that varies.
  virtual Values normalised_residual() const = 0;

  // Only for an equation that knows a current. It holds from the next linearisation, which gives the
  // evidence.
  virtual void set_current(const Current& /*current*/) {}
  virtual CurrentEvidence current_evidence() const { return {}; }
};

// The frames' pulls on the unknowns, added up. A sensor's error is the same at every frequency, so they add
// up by more than chance: `overlap` is by how much.
struct SummedPulls {
  Gradient sum;
  float overlap = 1;
};
SummedPulls sum_pulls(const Communicator& communicator, int frames,
                      const std::function<Gradient(int frame)>& pull);

// What one frame, or one of its components, adds to the two Hessians, which share their symbol.
struct HessianTerm {
  Values symbol, of_map, of_loss;
};
// Their strengths are smoothed over `reach`, and multiplied by `scale`. `terms` is how many each frame has.
std::pair<LocalHessian, LocalHessian> sum_hessians(const Communicator& communicator, int frames, int terms,
                                                   const std::function<HessianTerm(int)>& term,
                                                   const Box& box, float reach, float scale);

}  // namespace sdpinn::direct
