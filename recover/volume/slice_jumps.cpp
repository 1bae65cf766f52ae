#include "recover/volume/slice_jumps.hpp"

#include <Eigen/Cholesky>

#include "common/median.hpp"
#include "recover/survey/stencils.hpp"
#include "recover/volume/curl.hpp"

namespace sdpinn::volume {
namespace {

using Number = std::complex<double>;
using Six = Eigen::Vector<Number, 6>;

constexpr int phase_rounds = 25;
// The equations' own errors are the same over much of a slice, which so counts as this many samples.
constexpr double samples_in_slice = 100;
// Phases are believed if they leave less than this share of the residuals' power.
constexpr double believed_phases = 0.7;
constexpr double believed_offsets = 0.25;  // of their power, over the rest of the residual's
constexpr double kept_waves = 0.3;         // an offset is left if its residual is under this share of its k^2

// Two fields on the three slices round one, in the order below, on and above it.
struct SliceSums {
  Eigen::Matrix<Number, 6, 6> products = Eigen::Matrix<Number, 6, 6>::Zero();  // about their means
  Six means = Six::Zero();
  int count = 0;
};
using Stack = std::vector<SliceSums>;

Stack sums_of(const Box& box, const Flags& inner, const Amplitudes& first, const Amplitudes& second) {
  Stack stack(box.shape[2]);
  for (int node = 0; node < box.nodes(); ++node) {
    if (!inner(node)) continue;
    SliceSums& sums = stack[node % box.shape[2]];
    Six values;
    values << first.segment<3>(node - 1).cast<Number>(), second.segment<3>(node - 1).cast<Number>();
    sums.products.noalias() += values.conjugate() * values.transpose();
    sums.means += values;
    ++sums.count;
  }
  for (SliceSums& sums : stack) {
    sums.means /= std::max(sums.count, 1);
    sums.products -= static_cast<double>(sums.count) * sums.means.conjugate() * sums.means.transpose();
  }
  return stack;
}

// The equations of one frame, from which the jumps follow with no more passes over it.
class SliceEquations {
 public:
  struct Guess {
    Eigen::VectorXd phases, squared_wavenumbers;  // of each slice, since the medium may be layered
    double loss = 0;                              // the imaginary part of them all
  };

  SliceEquations(const Box& box, const Flags& object, const Amplitudes& stacked) : step_(box.step[2]) {
    const Box in_slice{2, box.shape, box.step};
    const Flags inner = inner_part(box, inner_part(in_slice, object));
    std::vector<Amplitudes> u;
    for (Eigen::Index first = 0; first < stacked.size(); first += box.nodes()) {
      const Amplitudes own = stacked.segment(first, box.nodes());
      u.push_back(three_point(box, three_point(box, own, 0, 0.25F, 0.5F), 1, 0.25F, 0.5F));
      waves_.push_back(
          sums_of(box, inner, survey::stiffness_of(in_slice, u.back()), survey::mass_of(in_slice, u.back())));
    }
    if (u.size() < 3) return;
    const Amplitudes within = survey::slope_along(box, simpson_along(box, u[0], 1), 0) +
                              survey::slope_along(box, simpson_along(box, u[1], 0), 1);
    divergence_ = sums_of(box, inner, within, simpson_along(box, simpson_along(box, u[2], 0), 1));
  }

  bool has_divergence() const { return !divergence_.empty(); }
  int slices() const { return static_cast<int>(waves_.front().size()); }

  // The phases that make each slice most like the last.
  Eigen::VectorXd aligning_phases() const {
    Eigen::VectorXd phases = Eigen::VectorXd::Zero(slices());
    for (int z = 1; z < slices(); ++z) {
      Number shared = 0;
      for (const Stack& wave : waves_) shared += wave[z].products(3, 4) + wave[z - 1].products(4, 5);
      phases(z) = phases(z - 1) - std::arg(shared);
    }
    return phases;
  }

  // Gauss-Newton steps from these phases, which `moves` or else keeps.
  Guess fitted(const Eigen::VectorXd& phases, bool moves) const {
    Guess guess{phases, Eigen::VectorXd::Zero(slices())};
    step(false, guess);
    for (int round = 0; round < phase_rounds && moves; ++round) step(true, guess);
    return guess;
  }

  double wave_power(const Guess& guess) const {
    double sum = 1e-30;
    for (const Stack& wave : waves_) {
      for (int z = 1; z + 1 < slices(); ++z) sum += power_of(wave[z], turned(wave_taps(guess, z), guess, z));
    }
    return sum;
  }

  double divergence_power(const Guess& guess) const {
    double sum = 1e-30;
    for (int z = 1; z + 1 < std::ssize(divergence_); ++z)
      sum += power_of(divergence_[z], turned(divergence_taps(), guess, z));
    return sum;
  }

  // Whether most slices' mean residuals are as large as what varies within them, and are rough along z. Those
  // of bulk motion are smooth, and those of a layer few.
  bool has_offsets(const Guess& guess) const {
    std::vector<double> over_within, over_smooth;
    for (int z = 2; z + 1 < slices(); ++z) {
      double rough = 0, smooth = 0, within = 0;
      for (const Stack& wave : waves_) {
        const Number own = mean_residual(wave, guess, z), last = mean_residual(wave, guess, z - 1);
        rough += std::norm(own - last) / 2;
        smooth += std::norm(own + last) / 2;
        within += power_of(wave[z], turned(wave_taps(guess, z), guess, z)) / wave[z].count;
      }
      over_within.push_back(rough / within);
      over_smooth.push_back(rough / smooth);
    }
    return median_of(over_within) > believed_offsets && median_of(over_smooth) > 1;
  }

  // The equations cannot tell an offset from a plane wave along z, so that much stays as in `first`.
  Eigen::VectorXcd offsets(int component, const Guess& guess, const Eigen::VectorXcd& first) const {
    const Stack& wave = waves_[component];
    Eigen::MatrixXcd taps = Eigen::MatrixXcd::Zero(2 * slices(), slices());
    Eigen::VectorXcd residuals = Eigen::VectorXcd::Zero(2 * slices());
    std::vector<double> usual;
    for (int z = 1; z + 1 < slices(); ++z) {
      if (wave[z].count == 0) continue;
      taps.row(z).segment<3>(z - 1) = wave_taps(guess, z).tail<3>();
      residuals(z) = mean_residual(wave, guess, z);
      usual.push_back(guess.squared_wavenumbers(z));
      if (component != 2 || !has_divergence()) continue;
      taps.row(slices() + z).segment<3>(z - 1) = divergence_taps().tail<3>();
      residuals(slices() + z) = turned(divergence_taps(), guess, z).cwiseProduct(divergence_[z].means).sum();
    }
    Eigen::MatrixXcd normal = taps.adjoint() * taps;
    normal.diagonal().array() += std::pow(kept_waves * median_of(usual), 2) + 1e-9;
    return first + normal.ldlt().solve(taps.adjoint() * (residuals - taps * first));
  }

 private:
  static Six mass_taps() { return Six(0, 0, 0, 1, 10, 1) / 12; }
  Six wave_taps(const Guess& guess, int z) const {
    return Six(1, 10, 1, 0, 0, 0) / 12 + Six(0, 0, 0, -1, 2, -1) / (step_ * step_) -
           Number(guess.squared_wavenumbers(z), guess.loss) * mass_taps();
  }
  Six divergence_taps() const { return Six(1, 4, 1, 0, 0, 0) / 6 + Six(0, 0, 0, -1, 0, 1) / (2 * step_); }

  static Six turned(Six taps, const Guess& guess, int z) {
    for (int k = 0; k < 6; ++k) taps(k) *= std::polar(1.0, guess.phases(z - 1 + k % 3));
    return taps;
  }
  static double power_of(const SliceSums& sums, const Six& taps) {
    return taps.dot(sums.products * taps).real();
  }
  Number mean_residual(const Stack& wave, const Guess& guess, int z) const {
    return turned(wave_taps(guess, z), guess, z).cwiseProduct(wave[z].means).sum();
  }

  void step(bool moves_phases, Guess& guess) const {
    const int count = slices();
    // The unknowns are the phases, under a prior of a radian, the wavenumbers and the loss.
    Eigen::VectorXd precisions = Eigen::VectorXd::Constant(2 * count + 1, 1e-6), pull = 0 * precisions;
    precisions.head(count).setOnes();
    Eigen::MatrixXd normal = precisions.asDiagonal();
    if (moves_phases) pull.head(count) = guess.phases.array().sin();
    const auto add = [&](const SliceSums& sums, const Six& taps, const Six& by_wavenumber, int z,
                         double weight) {
      Eigen::Matrix<Number, 6, 5> slopes = Eigen::Matrix<Number, 6, 5>::Zero();
      for (int k = 0; k < 6 && moves_phases; ++k) slopes(k, k % 3) = Number(0, 1) * taps(k);
      slopes.rightCols<2>() << by_wavenumber, Number(0, 1) * by_wavenumber;
      const std::array unknowns{z - 1, z, z + 1, count + z, 2 * count};
      const Eigen::Matrix<Number, 5, 6> weighted = weight * slopes.adjoint() * sums.products;
      normal(unknowns, unknowns) += (weighted * slopes).real();
      pull(unknowns) += (weighted * taps).real();
    };
    const double samples = samples_in_slice * count;
    const double of_waves = samples / wave_power(guess), of_divergence = samples / divergence_power(guess);
    for (int z = 1; z + 1 < count; ++z) {
      for (const Stack& wave : waves_)
        add(wave[z], turned(wave_taps(guess, z), guess, z), turned(-mass_taps(), guess, z), z, of_waves);
      if (has_divergence())
        add(divergence_[z], turned(divergence_taps(), guess, z), Six::Zero(), z, of_divergence);
    }
    const Eigen::VectorXd change = normal.ldlt().solve(pull);
    guess.phases -= change.head(count);
    guess.squared_wavenumbers -= change.segment(count, count);
    guess.loss -= change(2 * count);
  }

  double step_;
  std::vector<Stack> waves_;  // of each component: its stiffness and its mass within the slice
  Stack divergence_;          // its part within the slice, and the component across
};

// Without jumps, unless they explain much.
SliceEquations::Guess best_guess(const SliceEquations& equations) {
  const auto power = [&](const SliceEquations::Guess& guess) {
    return equations.wave_power(guess) * (equations.has_divergence() ? equations.divergence_power(guess) : 1);
  };
  const Eigen::VectorXd none = Eigen::VectorXd::Zero(equations.slices());
  SliceEquations::Guess best = equations.fitted(none, false);
  // Small jumps are found from the first, and the second has lost what the wave itself does along z.
  for (const Eigen::VectorXd& start : {none, equations.aligning_phases()}) {
    SliceEquations::Guess other = equations.fitted(start, true);
    if (power(other) < believed_phases * power(best)) best = std::move(other);
  }
  return best;
}

// The slices' means, unless the offsets are too small to outweigh what the wave has in them. Then it is 0.
Eigen::VectorXcd first_offsets(const Box& box, const Flags& object, const Amplitudes& u) {
  constexpr double small_offsets = 0.05;  // as a share of the power within the slices
  const int slices = box.shape[2];
  const auto sums = [&](const auto& values) {
    return object.select(values, 0).eval().reshaped(slices, Eigen::AutoSize).rowwise().sum().eval();
  };
  const Values counts = sums(Values::Ones(u.size()));
  const Amplitudes means = sums(u) / counts.max(1);
  const float within = sums((u - means.replicate(u.size() / slices, 1)).abs2()).sum() / counts.sum();
  const float rough =
      (means.head(slices - 2) - 2.0F * means.segment(1, slices - 2) + means.tail(slices - 2)).abs2().mean() /
      6;
  return means.cast<Number>() * (rough > small_offsets * within ? 1.0 : 0.0);
}

}  // namespace

SliceJumps remove_slice_jumps(const Box& box, const Flags& object, WaveFrame& frame) {
  Amplitudes& u = frame.parts.front();
  const SliceEquations equations(box, object, u);
  const SliceEquations::Guess guess = best_guess(equations);
  const int slices = box.shape[2], columns = box.nodes() / slices;
  const Eigen::ArrayXcf turns = (Number(0, 1) * guess.phases.array()).exp().cast<std::complex<float>>();
  u.reshaped(slices, Eigen::AutoSize).colwise() *= turns;

  const Values shares = object.cast<float>().reshaped(slices, columns).rowwise().sum() / object.count();
  const Values departures = (turns * std::conj((turns * shares).sum())).arg();
  SliceJumps jumps{std::sqrt((departures.square() * shares).sum())};
  if (!equations.has_offsets(guess)) return jumps;
  double removed = 0, left = 0;
  for (int component = 0; component * box.nodes() < u.size(); ++component) {
    auto own = u.segment(component * box.nodes(), box.nodes());
    const Amplitudes offsets =
        equations.offsets(component, guess, first_offsets(box, object, own)).cast<std::complex<float>>();
    own.reshaped(slices, columns).colwise() -= offsets;
    removed += (offsets.abs2() * shares).sum();
    left += object.select(own.abs2(), 0).sum() / object.count();
  }
  jumps.offsets = std::sqrt(removed / left);
  return jumps;
}

}  // namespace sdpinn::volume
