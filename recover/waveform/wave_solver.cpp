#include "recover/waveform/wave_solver.hpp"

#include <algorithm>
#include <limits>

#include "recover/waveform/kernels.hpp"

namespace sdpinn {

Stencil stencil_of(const Domain& domain, int order) {
  return domain.grid.is_line() ? line_stencil(order, domain.col_spacing)
                               : plane_stencil(order, domain.row_spacing, domain.col_spacing, domain.stride);
}

WaveData::WaveData(const Domain& domain, const Matrix& u)
    : frames(Matrix::Constant(u.cols(), domain.size, std::numeric_limits<float>::quiet_NaN())),
      inverse_counts(Vector::Zero(domain.size)) {
  for (Eigen::Index location = 0; location < u.rows(); ++location) {
    const auto count = u.row(location).array().isFinite().count();
    if (count == 0) continue;
    frames.col(domain.locations[location]) = u.row(location);
    // 0.999 leaves a little of each trace's mean in the misfit. Otherwise a static field could grow until
    // rounding errors dominate.
    inverse_counts(domain.locations[location]) = 0.999F / static_cast<float>(count);
  }
}

WaveSolver::WaveSolver(const Domain& domain, const Scheme& scheme)
    : domain_(domain),
      scheme_(scheme),
      stencil_(stencil_of(domain, scheme.order)),
      levels_((domain.grid.nt - 1) * scheme.substeps + 1),
      dt_(domain.grid.dt / scheme.substeps) {
  const auto zeros = [&](std::size_t frames) {
    Buffer buffer = hwy::AllocateAligned<float>(frames * domain.size);
    if (!buffer) throw std::bad_alloc();
    std::fill_n(buffer.get(), frames * domain.size, 0.0F);
    return buffer;
  };
  history_ = zeros(levels_);
  for (Buffer* buffer :
       {&carry_, &gain_, &centre_, &later_, &adjoint_, &offsets_, &squares_, &by_carry_, &by_change_}) {
    *buffer = zeros(1);
  }
  // A node beyond the domain is dropped from the stencil's centre weight too, which makes the boundary a free
  // (Neumann) one.
  for (int row = 0; row < domain.rows; ++row) {
    for (int col = 0; col < domain.cols; ++col) {
      double centre = 0;
      for (int k = 1; k <= stencil_.radius; ++k) {
        centre -= stencil_.across_rows[k - 1] * ((row >= k ? 1 : 0) + (row + k < domain.rows ? 1 : 0));
        centre -= stencil_.along_row[k - 1] * ((col >= k ? 1 : 0) + (col + k < domain.cols ? 1 : 0));
      }
      centre_[domain.slot(row, col)] = static_cast<float>(centre);
    }
  }
}

void WaveSolver::set_slot(int slot, float alpha, float c2) {
  const double a = alpha * dt_ / 2;
  carry_[slot] = static_cast<float>((1 - a) / (1 + a));
  gain_[slot] = static_cast<float>(c2 * dt_ * dt_ / (1 + a));
}

void WaveSolver::set_medium(const WaveMedium& medium) {
  for (int row = 0; row < domain_.rows; ++row) {
    for (int col = 0; col < domain_.cols; ++col) {
      // A dashpot of c / h on a free edge absorbs a wave that meets it head on.
      double dashpots = col == 0 || col == domain_.cols - 1 ? 1 / domain_.col_spacing : 0;
      if (domain_.rows > 1 && (row == 0 || row == domain_.rows - 1)) dashpots += 1 / domain_.row_spacing;
      const float c2 = medium.c2(row, col);
      set_slot(domain_.slot(row, col), medium.alpha(row, col) + static_cast<float>(dashpots) * std::sqrt(c2),
               c2);
    }
  }
}

void WaveSolver::set_maps(const float* alpha, const float* c2) {
  for (std::size_t i = 0; i < domain_.locations.size(); ++i) set_slot(domain_.locations[i], alpha[i], c2[i]);
}

void WaveSolver::step(const float* before, const float* now, float* next) const {
  leapfrog_step(stencil_, StepArrays<float>{before, now, next, carry_.get(), gain_.get(), centre_.get()},
                domain_.begin, domain_.end);
}

void WaveSolver::run(const WaveState& state) {
  for (Eigen::Index i = 0; i < state.value.size(); ++i) {
    level(0)[domain_.nodes[i]] = state.value(i);
    level(1)[domain_.nodes[i]] = state.value(i) + static_cast<float>(dt_) * state.velocity(i);
  }
  for (int t = 1; t + 1 < levels_; ++t) {
    float* next = level(t + 1);
    step(level(t - 1), level(t), next);
    const float* forcing = &state.forcing(t, 0);
    for (const int slot : domain_.ring) next[slot] += gain_[slot] * *forcing++;
  }
}

void WaveSolver::run_impulses(std::span<const Impulse> impulses, int levels) {
  std::fill_n(level(0), 2 * domain_.size, 0.0F);
  for (const auto [slot, size] : impulses) level(1)[slot] = size * gain_[slot];
  for (int t = 1; t + 1 < levels; ++t) step(level(t - 1), level(t), level(t + 1));
}

double WaveSolver::misfit(const WaveData& data) {
  const int begin = domain_.begin, count = domain_.end - begin;
  std::fill_n(offsets_.get(), domain_.size, 0.0F);
  std::fill_n(squares_.get(), domain_.size, 0.0F);
  for (int frame = 0; frame < domain_.grid.nt; ++frame) {
    add_misses(level(frame * scheme_.substeps) + begin, &data.frames(frame, begin), &offsets_[begin],
               &squares_[begin], count);
  }
  double sum = 0;
  for (const int slot : domain_.locations) {
    const double total = offsets_[slot];
    offsets_[slot] *= data.inverse_counts(slot);
    sum += squares_[slot] - total * offsets_[slot];
  }
  return sum / 2;
}

void WaveSolver::gradient(const WaveData& data, WaveState& by_state, float* by_alpha, float* by_c2) {
  const int begin = domain_.begin, count = domain_.end - begin;
  for (Buffer* buffer : {&later_, &adjoint_, &by_carry_, &by_change_})
    std::fill_n(buffer->get(), domain_.size, 0.0F);
  const auto inject = [&](int t, float* adjoint) {
    if (t % scheme_.substeps != 0) return;
    inject_misses(level(t) + begin, &data.frames(t / scheme_.substeps, begin), &offsets_[begin],
                  &gain_[begin], adjoint + begin, count);
  };
  by_state.forcing.resize(levels_, static_cast<Eigen::Index>(domain_.ring.size()));
  by_state.forcing.row(0).setZero();
  by_state.forcing.row(levels_ - 1).setZero();
  float *adjoint = adjoint_.get(), *later = later_.get();
  inject(levels_ - 1, adjoint);
  // On entry, `adjoint` belongs to level t + 1.
  for (int t = levels_ - 2; t >= 1; --t) {
    correlate_step(level(t - 1) + begin, domain_.size, adjoint + begin, &by_carry_[begin], &by_change_[begin],
                   count);
    float* by_forcing = &by_state.forcing(t, 0);
    for (const int slot : domain_.ring) *by_forcing++ = adjoint[slot];
    step(later, adjoint, later);
    std::swap(adjoint, later);
    inject(t, adjoint);
  }
  // Level 0 acts only as the `before` of level 2.
  for (const int slot : domain_.nodes) later[slot] *= -carry_[slot];
  inject(0, later);
  by_state.value.resize(domain_.rows, domain_.cols);
  by_state.velocity.resize(domain_.rows, domain_.cols);
  for (Eigen::Index i = 0; i < by_state.value.size(); ++i) {
    const int slot = domain_.nodes[i];
    by_state.value(i) = (later[slot] + adjoint[slot]) / gain_[slot];
    by_state.velocity(i) = static_cast<float>(dt_) * adjoint[slot] / gain_[slot];
  }
  map_gradients(by_alpha, by_c2);
}

// By the recurrence, gain * laplacian(u) is the second difference in time + (1 - carry) * the first
// difference. So the Laplacian need not be stored.
void WaveSolver::map_gradients(float* by_alpha, float* by_c2) const {
  for (std::size_t i = 0; i < domain_.locations.size(); ++i) {
    const int slot = domain_.locations[i];
    const double gain = gain_[slot], shrink = (1.0 + carry_[slot]) / 2;  // 1 / (1 + a)
    const double by_carry = by_carry_[slot] / gain;
    const double by_gain = (by_change_[slot] + (1.0 - carry_[slot]) * by_carry_[slot]) / (gain * gain);
    by_c2[i] = static_cast<float>(by_gain * dt_ * dt_ * shrink);
    by_alpha[i] = static_cast<float>(-dt_ / 2 * shrink * (by_gain * gain + 2 * shrink * by_carry));
  }
}

WaveState WaveSolver::state_of(const Matrix& field) {
  for (int t = 0; t < levels_; ++t) {
    for (Eigen::Index i = 0; i < field.rows(); ++i) level(t)[domain_.nodes[i]] = field(i, t);
  }
  WaveState state;
  state.value = field.col(0).reshaped<Eigen::RowMajor>(domain_.rows, domain_.cols);
  state.velocity = ((field.col(1) - field.col(0)) / static_cast<float>(dt_))
                       .reshaped<Eigen::RowMajor>(domain_.rows, domain_.cols);
  state.forcing.resize(levels_, static_cast<Eigen::Index>(domain_.ring.size()));
  for (int t = 1; t + 1 < levels_; ++t) {
    step(level(t - 1), level(t), later_.get());
    float* forcing = &state.forcing(t, 0);
    for (const int slot : domain_.ring) *forcing++ = (level(t + 1)[slot] - later_[slot]) / gain_[slot];
  }
  state.forcing.row(0) = state.forcing.row(1);
  state.forcing.row(levels_ - 1) = state.forcing.row(levels_ - 2);
  return state;
}

Matrix WaveSolver::field() const {
  return history()(Eigen::seqN(0, domain_.grid.nt, scheme_.substeps), domain_.locations).transpose();
}

}  // namespace sdpinn
