// Leapfrog for u_tt + alpha u_t = c2 (laplacian(u) + forcing) on a Domain, and its adjoint. A "level" is one
// time step's field. With a = alpha dt / 2, carry = (1 - a) / (1 + a) and gain = c2 dt^2 / (1 + a), a step is
//   next = now + carry (now - before) + gain (laplacian(now) + forcing).
// The Laplacian is symmetric, so the adjoint, multiplied by the gain, obeys the same recurrence backwards in
// time.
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

// The initial conditions and the forcing, which determine the field in a given medium.
struct WaveState {
  Matrix value, velocity;  // [rows, cols]; the second level is value + dt * velocity
  Matrix forcing;          // [levels, ring]; the first and last rows have no effect
};

// Measurements in the solver's layout. Each trace counts only up to a constant, so sensors' offsets do no
// harm.
struct WaveData {
  WaveData(const Domain& domain, const Matrix& u);  // u: [locations, nt], NaN where not measured

  Matrix frames;          // [nt, size]
  Vector inverse_counts;  // nearly 1 / the number of samples at each slot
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

  // Call set_medium() before any run. The margin keeps its values; set_maps() replaces those on the data's
  // grid.
  void set_medium(const WaveMedium& medium);
  void set_maps(const float* alpha, const float* c2);

  void run(const WaveState& state);
  // Computes the first `levels` levels of the response to the impulses.
  void run_impulses(std::span<const Impulse> impulses, int levels);

  // Half the sum of squares by which the last run misses the data.
  double misfit(const WaveData& data);
  // That misfit's gradient: by the state, and by alpha and c2 at the grid's locations.
  void gradient(const WaveData& data, WaveState& by_state, float* by_alpha, float* by_c2);

  // The state whose run matches `field`, [nodes, levels], at the first two levels and on the ring.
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
