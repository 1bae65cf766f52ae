#include "recover/waveform/state_basis.hpp"

#include <algorithm>
#include <numbers>

#include "recover/numerics/decompositions.hpp"

namespace sdpinn {
namespace {

using std::numbers::pi;

// The wavenumber of each cosine, from its eigenvalue under the 5-point Laplacian.
Matrix wavenumbers_of(const Domain& domain) {
  Matrix wavenumbers(domain.rows, domain.cols);
  for (int row = 0; row < domain.rows; ++row) {
    for (int col = 0; col < domain.cols; ++col) {
      wavenumbers(row, col) =
          static_cast<float>(std::hypot(2 / domain.row_spacing * std::sin(pi * row / 2 / domain.rows),
                                        2 / domain.col_spacing * std::sin(pi * col / 2 / domain.cols)));
    }
  }
  return wavenumbers;
}

}  // namespace

StateBasis::StateBasis(const Domain& domain, int substeps, double top_frequency)
    : rows_(cosine_basis(domain.rows)),
      cols_(cosine_basis(domain.cols)),
      ring_(cosine_basis(static_cast<int>(domain.ring.size()))) {
  const Matrix wavenumbers = wavenumbers_of(domain);
  velocity_scale_ = (wavenumbers.array().square() + 0.25F).sqrt();

  // The cosines span a longer interval than the record, so that their slope need not be zero at its ends.
  const Grid& grid = domain.grid;
  const double duration = (grid.nt - 1) * grid.dt, lead = std::min(0.15 * duration, 3.0);
  const double interval = duration + 2 * lead, spacing = std::sqrt(domain.row_spacing * domain.col_spacing);
  const int count = static_cast<int>(top_frequency * interval / pi) + 1;
  const Vector frequencies = Vector::LinSpaced(count, 0, static_cast<float>(pi * (count - 1) / interval));
  // An amplitude of 1 sends in a wave whose squares sum to 1 over the frames.
  const Vector scale =
      frequencies.cwiseMax(0.3F) * static_cast<float>(2 / spacing * std::sqrt(2 * grid.dt / interval));
  time_.resize((grid.nt - 1) * substeps + 1, count);
  for (Eigen::Index level = 0; level < time_.rows(); ++level) {
    const auto time = static_cast<float>(lead + static_cast<double>(level) * grid.dt / substeps);
    time_.row(level) = (frequencies * time).array().cos() * scale.array();
  }

  const auto half_octave = [](double above_one) {
    return static_cast<int>(2 * std::log2(std::max(above_one, 1.0)));
  };
  for (int repeat = 0; repeat < 2; ++repeat) {
    for (Eigen::Index i = 0; i < nodes(); ++i) groups_.push_back(half_octave(wavenumbers(i)));
  }
  // A line's ring is two nodes, so its groups take in more frequencies.
  const int first = half_octave(wavenumbers.maxCoeff()) + 1, together = grid.is_line() ? 6 : 2;
  const auto around = [&](Eigen::Index k) { return half_octave(static_cast<double>(k) / 8) / 2; };
  for (int f = 0; f < count; ++f) {
    for (Eigen::Index k = 0; k < ring_.rows(); ++k)
      groups_.push_back(first + f / together * (around(ring_.rows()) + 1) + around(k));
  }
}

void StateBasis::expand(const float* amplitudes, WaveState& state) const {
  const Eigen::Map<const Matrix> value(amplitudes, rows_.rows(), cols_.rows());
  const Eigen::Map<const Matrix> velocity(amplitudes + nodes(), rows_.rows(), cols_.rows());
  const Eigen::Map<const Matrix> forcing(amplitudes + 2 * nodes(), time_.cols(), ring_.rows());
  state.value = product(transposed(rows_), product(value, cols_));
  state.velocity = product(transposed(rows_), product(Matrix(velocity.cwiseProduct(velocity_scale_)), cols_));
  state.forcing.resize(time_.rows(), ring_.rows());
  multiply(time_, product(forcing, ring_), state.forcing);
}

void StateBasis::expand_transposed(const WaveState& by_state, float* by_amplitudes) const {
  Eigen::Map<Matrix> value(by_amplitudes, rows_.rows(), cols_.rows());
  Eigen::Map<Matrix> velocity(by_amplitudes + nodes(), rows_.rows(), cols_.rows());
  Eigen::Map<Matrix> forcing(by_amplitudes + 2 * nodes(), time_.cols(), ring_.rows());
  value = product(rows_, product(by_state.value, transposed(cols_)));
  velocity = product(rows_, product(by_state.velocity, transposed(cols_))).cwiseProduct(velocity_scale_);
  multiply(product(transposed(time_), by_state.forcing), transposed(ring_), forcing);
}

Vector StateBasis::amplitudes_of(const WaveState& state) const {
  Vector amplitudes(size());
  // The bases in space are orthonormal, so the transpose inverts them but for the velocity's scale.
  expand_transposed(state, amplitudes.data());
  Eigen::Map<Matrix>(&amplitudes(nodes()), rows_.rows(), cols_.rows()).array() /=
      velocity_scale_.array().square();
  Eigen::Map<Matrix>(&amplitudes(2 * nodes()), time_.cols(), ring_.rows()) =
      product(ridge_solve(time_, state.forcing, 1e-4), transposed(ring_));
  return amplitudes;
}

}  // namespace sdpinn
