// Leapfrog for u_tt + alpha u_t = c2 (laplacian(u) + forcing) on a Domain, and its adjoint. The Laplacian is
// symmetric, so the adjoint, multiplied by the step's gain, obeys the same recurrence backwards in time.
#pragma once

#include <hwy/aligned_allocator.h>

#include <span>

#include "common/numerics/stepper.hpp"
#include "recover/waveform/domain.hpp"

namespace sdpinn {

struct Scheme {
  int order = 4;     // in space; at most twice the domain's margin
  int substeps = 1;  // per frame

  bool operator==(const Scheme&) const = default;
};

Stencil stencil_of(const Domain& domain, int order);

// Both are [rows, cols] of the domain.
struct WaveMedium {
  Matrix alpha, c2;
};

// What fixes the field, given the medium.
struct WaveState {
  Matrix value, velocity;  // [rows, cols]; the second level is value + dt * velocity
  Matrix forcing;          // [levels, ring]; the first and last rows have no effect
};

// Measurements in the solver's layout. Each trace counts only up to a constant, so sensors' offsets do no
// harm.
struct WaveData {
  WaveData(const Domain& domain, const Matrix& u);  // u: [locations, nt], NaN where not measured

  Matrix frames;          // [nt, size]
  Vector inverse_counts;  // of each slot's samples
};

// A forcing at the first level alone.
struct Impulse {
  int slot = 0;
  float size = 1;
};

class WaveSolver {
 public:
  WaveSolver(const Domain& domain, const Scheme& scheme);

  int levels() const { return levels_; }
  double dt() const { return dt_; }

  // Call it before any run. The margin keeps these values; set_maps() replaces those at the grid's locations.
  void set_medium(const WaveMedium& medium);
  void set_maps(const float* alpha, const float* c2);

  void run(const WaveState& state);
  // The first `levels` of the response.
  void run_impulses(std::span<const Impulse> impulses, int levels);

  // Half the sum of squares by which the last run misses the data.
  double misfit(const WaveData& data);
  // That misfit's gradient: by the state, and by alpha and c2 at the grid's locations.
  void gradient(const WaveData& data, WaveState& by_state, float* by_alpha, float* by_c2);

  // The state whose run follows `field`, [nodes, levels], at the start and on the ring.
  WaveState state_of(const Matrix& field);

  // The last run, [levels, size], and its frames at the grid's locations, [locations, nt].
  Eigen::Map<const Matrix> history() const { return {history_.get(), levels_, domain_.size}; }
  Matrix field() const;

 private:
  using Buffer = hwy::AlignedFreeUniquePtr<float[]>;

  float* level(int index) const { return history_.get() + static_cast<std::ptrdiff_t>(index) * domain_.size; }
  void set_slot(int slot, float alpha, float c2);
  void step(const float* before, const float* now, float* next) const;
  void map_gradients(float* by_alpha, float* by_c2) const;

  const Domain& domain_;
  Scheme scheme_;
  Stencil stencil_;
  int levels_;
  double dt_;
  Buffer history_, carry_, gain_, centre_;
  Buffer later_, adjoint_, offsets_, squares_, by_carry_, by_change_;
};

}  // namespace sdpinn
