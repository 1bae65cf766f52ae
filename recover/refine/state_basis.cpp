#include "recover/refine/state_basis.hpp"

#include <algorithm>
#include <numbers>

#include "recover/decompositions.hpp"
#include "recover/knob.hpp"

namespace sdpinn {
namespace {

constexpr double pi = std::numbers::pi;

}  // namespace

StateBasis::StateBasis(const Domain& domain, int substeps, double top_frequency)
    : rows_(cosine_basis(domain.rows)),
      cols_(cosine_basis(domain.cols)),
      ring_(cosine_basis(static_cast<int>(domain.ring.size()))),
      wavenumbers_(domain.rows, domain.cols) {
  for (int row = 0; row < domain.rows; ++row) {
    for (int col = 0; col < domain.cols; ++col) {
      wavenumbers_(row, col) =
          static_cast<float>(std::hypot(2 / domain.row_spacing * std::sin(pi * row / 2 / domain.rows),
                                        2 / domain.col_spacing * std::sin(pi * col / 2 / domain.cols)));
    }
  }
  velocity_scale_ = (wavenumbers_.array().square() + 0.25F).sqrt();
  const double spacing = std::sqrt(domain.row_spacing * domain.col_spacing);
  ring_resolution_ = domain.grid.is_line() ? 0 : pi / (static_cast<double>(domain.ring.size()) * spacing);

  // Cosines of a longer interval are free in value and slope at the record's ends.
  const Grid& grid = domain.grid;
  const double duration = (grid.nt - 1) * grid.dt, lead = std::min(0.15 * duration, 3.0);
  const double interval = duration + 2 * lead;
  const int count = static_cast<int>(top_frequency * interval / pi) + 1;
  frequencies_ = Vector::LinSpaced(count, 0, static_cast<float>(pi * (count - 1) / interval));
  // An amplitude of 1 sends in a wave whose squares sum to 1 over the frames.
  forcing_scale_ =
      frequencies_.cwiseMax(0.3F) * static_cast<float>(2 / spacing * std::sqrt(2 * grid.dt / interval));
  time_.resize((grid.nt - 1) * substeps + 1, count);
  for (Eigen::Index level = 0; level < time_.rows(); ++level) {
    const auto time = static_cast<float>(lead + static_cast<double>(level) * grid.dt / substeps);
    time_.row(level) = (frequencies_ * time).array().cos() * forcing_scale_.array();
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

Vector StateBasis::prior_variances(const Vector& guess) const {
  Vector variances(size());
  const Matrix level =
      static_cast<float>(knob("V0", 1)) / (1 + (wavenumbers_.array() / 1.5F).pow(knob("P0", 4)));
  variances.head(2 * nodes()) = level.reshaped<Eigen::RowMajor>().replicate(2, 1);

  const Eigen::Index count = time_.cols();
  const Vector power =
      Eigen::Map<const Matrix>(&guess(2 * nodes()), count, ring_.rows()).array().square().rowwise().mean();
  Eigen::Map<Matrix> forcing(&variances(2 * nodes()), count, ring_.rows());
  for (Eigen::Index f = 0; f < count; ++f) {
    const Eigen::Index first = std::max<Eigen::Index>(f - 2, 0), last = std::min(f + 2, count - 1);
    // The floor admits weak waves that the guess has missed.
    const double nearby =
        power.segment(first, last - first + 1).mean() + knob("VF", 1e-3) * power.maxCoeff() + 1e-4;
    for (Eigen::Index k = 0; k < ring_.rows(); ++k) {
      const double obliquity = static_cast<double>(k) * ring_resolution_ / std::max(frequencies_(f), 1.0F);
      forcing(f, k) = static_cast<float>(knob("V1", 0.3) * nearby / (1 + std::pow(obliquity, knob("P1", 2))));
    }
  }
  return variances;
}

}  // namespace sdpinn
