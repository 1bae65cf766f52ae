#include "recover/volume/slice_jumps.hpp"

#include "common/numerics/linear_system.hpp"
#include "common/numerics/quantile.hpp"
#include "recover/numerics/dense.hpp"
#include "recover/volume/curl.hpp"
#include "recover/wavenumber_analysis/stencils.hpp"

namespace sdpinn::volume {
namespace {

using Number = std::complex<double>;
template <int Fields>
using Taps = Eigen::Vector<Number, 3 * Fields>;

constexpr int phase_rounds = 25;  // Gauss-Newton steps
// A slice counts as this many samples, since the equations' own errors are the same over much of it.
constexpr double samples_in_slice = 100;
// Phases are believed if they leave less than this share of the residuals' power.
constexpr double believed_phases = 0.7;
constexpr double believed_offsets = 0.25;  // the offsets' least residual power, over that within the slices
constexpr double kept_waves = 0.3;  // an offset whose residual is under this share of k^2 is kept as a wave

// The second moments of some fields on one slice and its two neighbours, in the order below, on, above.
template <int Fields>
struct SliceSums {
  using Products = Eigen::Matrix<Number, 3 * Fields, 3 * Fields>;
  Products products = Products::Zero();  // about their means
  Taps<Fields> means = Taps<Fields>::Zero();
  int count = 0;
};
template <int Fields>
using Stack = std::vector<SliceSums<Fields>>;

template <int Fields>
Stack<Fields> sums_of(const Box& box, const Flags& inner, const std::array<Amplitudes, Fields>& fields) {
  Stack<Fields> stack(box.shape[2]);
  for (int node = 0; node < box.nodes(); ++node) {
    if (!inner(node)) continue;
    SliceSums<Fields>& sums = stack[node % box.shape[2]];
    Taps<Fields> values;
    for (int k = 0; k < values.size(); ++k) values(k) = fields[k / 3](node - 1 + k % 3);
    sums.products.noalias() += values.conjugate() * values.transpose();
    sums.means += values;
    ++sums.count;
  }
  for (SliceSums<Fields>& sums : stack) {
    sums.means /= std::max(sums.count, 1);
    sums.products -= static_cast<double>(sums.count) * sums.means.conjugate() * sums.means.transpose();
  }
  return stack;
}

// The wave equation and the divergence of one frame, as sums over each slice. Fitting needs only these sums.
class SliceEquations {
 public:
  struct Guess {
    Eigen::MatrixXd phases;               // of each slice: one column for all components, or one for each
    Eigen::VectorXd squared_wavenumbers;  // of each slice, since the medium may be layered
    double loss = 0;                      // the imaginary part of k^2, which all slices share

    Eigen::Index phase_index(int component, int z) const {
      return component % phases.cols() * phases.rows() + z;
    }
  };

  SliceEquations(const Box& box, const Flags& object, const Amplitudes& stacked) : step_(box.step[2]) {
    const Box in_slice{2, box.shape, box.step};
    const Flags inner = inner_part(box, inner_part(in_slice, object));
    std::vector<Amplitudes> u;
    for (Eigen::Index first = 0; first < stacked.size(); first += box.nodes()) {
      const Amplitudes own = stacked.segment(first, box.nodes());
      u.push_back(three_point(box, three_point(box, own, 0, 0.25F, 0.5F), 1, 0.25F, 0.5F));
      waves_.push_back(sums_of<2>(
          box, inner, {analysis::stiffness_of(in_slice, u.back()), analysis::mass_of(in_slice, u.back())}));
    }
    if (u.size() < 3) return;
    divergence_ = sums_of<3>(box, inner,
                             {analysis::slope_along(box, simpson_along(box, u[0], 1), 0),
                              analysis::slope_along(box, simpson_along(box, u[1], 0), 1),
                              simpson_along(box, simpson_along(box, u[2], 0), 1)});
  }

  bool has_divergence() const { return !divergence_.empty(); }
  int slices() const { return static_cast<int>(waves_.front().size()); }

  int components() const { return static_cast<int>(waves_.size()); }

  // The phases that make each slice most like the last.
  Eigen::MatrixXd aligning_phases(int columns) const {
    Eigen::MatrixXd phases = Eigen::MatrixXd::Zero(slices(), columns);
    for (int z = 1; z < slices(); ++z) {
      Eigen::RowVectorXcd shared = Eigen::RowVectorXcd::Zero(columns);
      for (int c = 0; c < components(); ++c)
        shared(c % columns) += waves_[c][z].products(3, 4) + waves_[c][z - 1].products(4, 5);
      phases.row(z) = phases.row(z - 1).array() - shared.array().arg();
    }
    return phases;
  }

  // Gauss-Newton steps from these phases. Unless `moves` is set, only the wavenumbers and the loss are
  // fitted.
  Guess fitted(const Eigen::MatrixXd& phases, bool moves) const {
    Guess guess{phases, Eigen::VectorXd::Zero(slices())};
    step(false, guess);
    for (int round = 0; round < phase_rounds && moves; ++round) step(true, guess);
    return guess;
  }

  double wave_power(const Guess& guess) const {
    double sum = 1e-30;
    for (int c = 0; c < components(); ++c) {
      for (int z = 1; z + 1 < slices(); ++z) sum += wave_power(guess, c, z);
    }
    return sum;
  }

  double divergence_power(const Guess& guess) const {
    double sum = 1e-30;
    for (int z = 1; z + 1 < std::ssize(divergence_); ++z)
      sum += power_of(divergence_[z], turned<3>(divergence_taps(), guess, {0, 1, 2}, z));
    return sum;
  }

  // Whether most slices' mean residuals are as large as what varies within them, and are rough along z. Bulk
  // motion leaves smooth ones, and a layer affects only a few slices.
  bool has_offsets(const Guess& guess) const {
    std::vector<double> over_within, over_smooth;
    for (int z = 2; z + 1 < slices(); ++z) {
      double rough = 0, smooth = 0, within = 0;
      for (int c = 0; c < components(); ++c) {
        const Number own = mean_residual(guess, c, z), last = mean_residual(guess, c, z - 1);
        rough += std::norm(own - last) / 2;
        smooth += std::norm(own + last) / 2;
        within += wave_power(guess, c, z) / waves_[c][z].count;
      }
      over_within.push_back(rough / within);
      over_smooth.push_back(rough / smooth);
    }
    return median_of(over_within) > believed_offsets && median_of(over_smooth) > 1;
  }

  // The equations cannot tell an offset from a plane wave along z, so that part stays as in `first`.
  Eigen::VectorXcd offsets(int component, const Guess& guess, const Eigen::VectorXcd& first) const {
    const Stack<2>& wave = waves_[component];
    Eigen::MatrixXcd taps = Eigen::MatrixXcd::Zero(2 * slices(), slices());
    Eigen::VectorXcd residuals = Eigen::VectorXcd::Zero(2 * slices());
    std::vector<double> usual;
    for (int z = 1; z + 1 < slices(); ++z) {
      if (wave[z].count == 0) continue;
      taps.row(z).segment<3>(z - 1) = wave_taps(guess, z).tail<3>();
      residuals(z) = mean_residual(guess, component, z);
      usual.push_back(guess.squared_wavenumbers(z));
      if (component != 2 || !has_divergence()) continue;
      taps.row(slices() + z).segment<3>(z - 1) = divergence_taps().tail<3>();
      residuals(slices() + z) =
          turned<3>(divergence_taps(), guess, {0, 1, 2}, z).cwiseProduct(divergence_[z].means).sum();
    }
    Eigen::MatrixXcd normal = ComplexBlas::product(taps, As::adjoint, taps, As::is);
    normal.diagonal().array() += std::pow(kept_waves * median_of(usual), 2) + 1e-9;
    if (!ComplexBlas::cholesky(normal)) return first;
    ComplexBlas::multiply(taps, As::is, first, As::is, residuals, -1, 1);
    Eigen::VectorXcd change = ComplexBlas::product(taps, As::adjoint, residuals, As::is);
    ComplexBlas::solve(normal, As::is, change);
    ComplexBlas::solve(normal, As::adjoint, change);
    return first + change;
  }

 private:
  static Taps<2> mass_taps() { return Taps<2>(0, 0, 0, 1, 10, 1) / 12; }
  Taps<2> wave_taps(const Guess& guess, int z) const {
    return Taps<2>(1, 10, 1, 0, 0, 0) / 12 + Taps<2>(0, 0, 0, -1, 2, -1) / (step_ * step_) -
           Number(guess.squared_wavenumbers(z), guess.loss) * mass_taps();
  }
  Taps<3> divergence_taps() const {
    return Taps<3>(1, 4, 1, 1, 4, 1, 0, 0, 0) / 6 + Taps<3>(0, 0, 0, 0, 0, 0, -1, 0, 1) / (2 * step_);
  }

  // Turns each tap by its slice's phase. `of` names the component that each field is made from.
  template <int Fields>
  static Taps<Fields> turned(Taps<Fields> taps, const Guess& guess, std::array<int, Fields> of, int z) {
    for (int k = 0; k < taps.size(); ++k)
      taps(k) *= std::polar(1.0, guess.phases(guess.phase_index(of[k / 3], z - 1 + k % 3)));
    return taps;
  }
  template <int Fields>
  static double power_of(const SliceSums<Fields>& sums, const Taps<Fields>& taps) {
    return taps.dot(sums.products.lazyProduct(taps)).real();
  }
  double wave_power(const Guess& guess, int c, int z) const {
    return power_of(waves_[c][z], turned<2>(wave_taps(guess, z), guess, {c, c}, z));
  }
  Number mean_residual(const Guess& guess, int c, int z) const {
    return turned<2>(wave_taps(guess, z), guess, {c, c}, z).cwiseProduct(waves_[c][z].means).sum();
  }

  void step(bool moves_phases, Guess& guess) const {
    const Eigen::Index phases = guess.phases.size(), loss = phases + slices();
    // The unknowns are the phases, under a prior of a radian, the wavenumbers and the loss.
    Eigen::VectorXd precisions = Eigen::VectorXd::Constant(loss + 1, 1e-6), gradient = 0 * precisions;
    precisions.head(phases).setOnes();
    Eigen::MatrixXd normal = precisions.asDiagonal();
    if (moves_phases) gradient.head(phases) = guess.phases.reshaped().array().sin();
    const auto add = [&]<int Fields>(const SliceSums<Fields>& sums, Taps<Fields> taps,
                                     Taps<Fields> by_wavenumber, const auto& of, int z, double weight) {
      constexpr int count = 3 * Fields;
      taps = turned<Fields>(taps, guess, of, z);
      by_wavenumber = turned<Fields>(by_wavenumber, guess, of, z);
      Eigen::MatrixXcd slopes(count, count + 2);
      slopes << Eigen::MatrixXcd((Number(0, moves_phases ? 1 : 0) * taps).asDiagonal()), by_wavenumber,
          Number(0, 1) * by_wavenumber;
      std::array<Eigen::Index, count + 2> unknowns{};
      for (int k = 0; k < count; ++k) unknowns[k] = guess.phase_index(of[k / 3], z - 1 + k % 3);
      unknowns[count] = phases + z;
      unknowns[count + 1] = loss;
      const Eigen::MatrixXcd weighted = weight * slopes.adjoint().lazyProduct(sums.products);
      const Eigen::MatrixXd block = weighted.lazyProduct(slopes).real();
      const Eigen::VectorXd own_gradient = weighted.lazyProduct(taps).real();
      // An unknown may stand several times in the list.
      for (int k = 0; k < count + 2; ++k) {
        gradient(unknowns[k]) += own_gradient(k);
        for (int l = 0; l < count + 2; ++l) normal(unknowns[k], unknowns[l]) += block(k, l);
      }
    };
    const double samples = samples_in_slice * slices();
    const double of_waves = samples / wave_power(guess), of_divergence = samples / divergence_power(guess);
    for (int z = 1; z + 1 < slices(); ++z) {
      for (int c = 0; c < components(); ++c)
        add(waves_[c][z], wave_taps(guess, z), -mass_taps(), std::array{c, c}, z, of_waves);
      if (has_divergence())
        add(divergence_[z], divergence_taps(), Taps<3>::Zero(), std::array{0, 1, 2}, z, of_divergence);
    }
    const Eigen::VectorXd change = solve_symmetric(normal, gradient);
    guess.phases.reshaped() -= change.head(phases);
    guess.squared_wavenumbers -= change.segment(phases, slices());
    guess.loss -= change(loss);
  }

  double step_;
  std::vector<Stack<2>> waves_;  // of each component: its stiffness and its mass within the slice
  Stack<3> divergence_;          // each component's term in the divergence
};

// Prefers the simplest model: no jumps, then phases that the components share, then phases for each of them.
SliceEquations::Guess best_guess(const SliceEquations& equations) {
  using Guess = SliceEquations::Guess;
  const auto power = [&](const Guess& guess) {
    return equations.wave_power(guess) * (equations.has_divergence() ? equations.divergence_power(guess) : 1);
  };
  // The present phases find small jumps. The aligning ones suit large jumps, but lose the wave's own phase
  // along z.
  const auto improved = [&](Guess best, int columns) {
    const Eigen::MatrixXd first = best.phases.replicate(1, columns);
    for (const Eigen::MatrixXd& start : {first, equations.aligning_phases(columns)}) {
      Guess other = equations.fitted(start, true);
      if (power(other) < believed_phases * power(best)) best = std::move(other);
    }
    return best;
  };
  Guess shared = improved(equations.fitted(Eigen::VectorXd::Zero(equations.slices()), false), 1);
  if (!equations.has_divergence()) return shared;
  // The divergence is ignored here, or a component of the wrong sign would pass for a phase jump.
  Guess apart = improved(shared, equations.components());
  return equations.wave_power(apart) < believed_phases * equations.wave_power(shared) ? apart : shared;
}

// A first guess at the offsets: the slices' means, or 0 if those are too smooth along z to be told from the
// wave.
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
  const Values shares = object.cast<float>().reshaped(slices, columns).rowwise().sum() / object.count();
  double squares = 0;
  for (int c = 0; c < equations.components(); ++c) {
    const Eigen::ArrayXcf turns =
        (Number(0, 1) * guess.phases.col(c % guess.phases.cols()).array()).exp().cast<std::complex<float>>();
    u.segment(Eigen::Index{c} * box.nodes(), box.nodes()).reshaped(slices, columns).colwise() *= turns;
    const Values departures = (turns * std::conj((turns * shares).sum())).arg();
    squares += (departures.square() * shares).sum();
  }
  SliceJumps jumps{std::sqrt(squares / equations.components())};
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
