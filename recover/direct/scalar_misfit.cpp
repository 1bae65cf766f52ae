#include "recover/direct/scalar_misfit.hpp"

#include <algorithm>

#include "recover/numerics/threads.hpp"

namespace sdpinn::direct {
namespace {

constexpr int most_values = 300000;                 // frames times nodes; it bounds the cost of a large scan
constexpr int fewest_fitted = 6, most_fitted = 40;  // the range of the number of frames that follows
constexpr float fade_depth = 1.5F;                  // of the window at the rim, in units of 1 / k
// The equation's squared symbol counts as at least this share of k^4. Near k it leaves no noise to measure.
constexpr float least_symbol = 0.1F;

// The frames with the most information, by rising frequency. A band's frames share its information by power.
std::vector<const WaveFrame*> frames_to_fit(const analysis::WavenumberAnalysis& analysis) {
  std::vector<std::pair<double, const WaveFrame*>> ranked;
  for (std::size_t b = 0; b < analysis.bands.size(); ++b) {
    const std::vector<WaveFrame>& frames = analysis.bands[b].frames;
    double total = 0;
    for (const WaveFrame& frame : frames) total += frame.u().abs2().sum();
    for (const WaveFrame& frame : frames)
      ranked.emplace_back(analysis.first.information[b] * frame.u().abs2().sum() / total, &frame);
  }
  std::ranges::stable_sort(ranked, std::greater(), [](const auto& entry) { return entry.first; });
  const auto room =
      static_cast<std::size_t>(std::clamp(most_values / analysis.box.nodes(), fewest_fitted, most_fitted));
  std::vector<const WaveFrame*> frames;
  for (const auto& [information, frame] : ranked) {
    if (frames.size() < room && information > 0.01 * ranked.front().first) frames.push_back(frame);
  }
  std::ranges::stable_sort(frames, {}, &WaveFrame::omega);
  return frames;
}

}  // namespace

ScalarMisfit::ScalarMisfit(const analysis::WavenumberAnalysis& analysis, bool is_anisotropic,
                           Communicator communicator)
    : communicator_(std::move(communicator)),
      whitening_(analysis, std::max(fade_depth * analysis.first.reach, 2.0F)),
      common_(analysis.box, whitening_.window(), 1 / analysis.first.reach) {
  if (is_anisotropic) {
    const Box& box = analysis.box;
    const Values x = fft().turns_along(0), y = fft().turns_along(1);
    ellipse_symbols_ = {analysis::symbol_along(fft(), 0) - analysis::symbol_along(fft(), 1),
                        2 * x.sin() * y.sin() / (box.step[0] * box.step[1] * whitening_.symbols().mass)};
  }
  for (const WaveFrame* frame : frames_to_fit(analysis))
    frames_.emplace_back(analysis.box, *frame, analysis.first, is_anisotropic);
  gains_.resize(frames_.size());
  instruments_ = frames_;
}

bool ScalarMisfit::knows(Number number) const {
  return number == stretch || number == shear ? !ellipse_symbols_.empty() : number != loss_slope;
}

Schedule ScalarMisfit::schedule() const {
  return {.first_strength = 300,
          .least_strength = 30,
          .caution = 1.5F,  // or the map absorbs model error; up to twice the error on layers
          .first_loss_strength = 3000,
          .follows_analysis = true,
          .frees_outlines = true,
          .iterations = 15};
}

Unknowns ScalarMisfit::learn_noise(int frame, const Unknowns& x) {
  const FrameEquation& equation = frames_[frame];
  const Values& weights = whitening_.weights();
  const Values& gains = gains_[frame] = whitening_.gains_for(equation.residual());
  const Amplitudes& k2 = equation.complex_wavenumbers();
  const Values shares = weights.square() / weights.square().sum(),
               masses = whitening_.symbols().mass.square();
  const std::complex<float> mean = (k2 * shares).sum();
  const float spread = ((k2 - mean).abs2() * shares).sum();
  // The residual's spectrum for white noise gives the spectrum of the noise that would leave this residual.
  const Values of_white = whitening_.ring_means(masses * ((stiffness_symbol_ - mean).abs2() + spread));
  const Values variances = 1 / (gains * (of_white + least_symbol * std::norm(mean)) + 1e-30F);
  // Wiener's filter.
  const Values kept =
      (1 - variances * whitening_.ring_means(masses) * whitening_.gains_for(equation.inertia())).max(0);
  const Values unweight = weights / (weights.square() + 0.01F);
  instruments_[frame] = equation.filtered(
      [&](const Amplitudes& data) { return scaled(fft().filtered(scaled(data, weights), kept), unweight); });
  instruments_[frame].linearise(x);

  const Values passed = gains * masses * kept * variances;
  Unknowns gradient = equation.adjoint_of_noise(((passed * stiffness_symbol_).mean() - passed.mean() * k2) *
                                                weights.square());
  for (int k = 0; k < std::ssize(ellipse_symbols_); ++k)
    numbers_in(gradient)(stretch + k) =
        (passed * ellipse_symbols_[k] * (stiffness_symbol_ - mean.real())).mean() * weights.square().sum();
  return gradient;
}

Values ScalarMisfit::normalised_residual() const {
  return whitening_.normalised_residual(frames(), [&](int j) {
    return Whitening::Sides{frames_[j].inertia(), frames_[j].residual(),
                            frames_[j].complex_wavenumbers().real()};
  });
}

Gradient ScalarMisfit::linearise(const Unknowns& x) {
  parallel_for(frames(), [&](int j) {
    frames_[j].linearise(x);
    frames_[j].remove(common_);
    frames_[j].linearise(x);
  });
  // The rings follow the ellipse of speeds.
  stiffness_symbol_ = whitening_.symbols().squared_wavenumber;
  for (int k = 0; k < std::ssize(ellipse_symbols_); ++k)
    stiffness_symbol_ += numbers_in(x)(stretch + k) * ellipse_symbols_[k];
  whitening_.draw_rings(stiffness_symbol_);
  whitening_.weigh_places(frames(), [&](int j) -> const Amplitudes& { return frames_[j].residual(); });
  const auto [sum, overlap] = sum_gradients(communicator_, frames(), [&](int j) {
    const Unknowns of_noise = learn_noise(j, x);
    if (!noise_gradients_.empty()) noise_gradients_[j] = map_in(of_noise);
    return Gradient{instruments_[j].adjoint(whitening_.weighted(frames_[j].residual(), gains_[j])) - of_noise,
                    of_noise};
  });
  scale_ = 2 / overlap;
  return {scale_ * sum.net, scale_ * sum.of_noise, scale_ * sum.of_first_half};
}

Unknowns ScalarMisfit::hessian_times(const Unknowns& change) const {
  const auto of_frame = [&](int j) {
    return instruments_[j].adjoint(whitening_.weighted(instruments_[j].times(change), gains_[j]));
  };
  return scale_ * sum_over(frames(), of_frame, communicator_);
}

std::pair<LocalHessian, LocalHessian> ScalarMisfit::hessians_of_map_and_loss() const {
  const auto term = [&](int j) {
    const Amplitudes factors = instruments_[j].map_factors() * whitening_.weights();
    const Values symbol = fft().convolved(fft().forward(factors).abs2(), gains_[j]).max(0);
    const float share = symbol(0) / (factors.abs2().sum() + 1e-30F);
    return HessianTerm{symbol, share * factors.abs2(),
                       share * (instruments_[j].loss_factors() * whitening_.weights()).abs2()};
  };
  return sum_hessians(communicator_, frames(), 1, term, fft().box(), whitening_.reach(), scale_);
}

void ScalarMisfit::set_current(const Current& current) {
  noise_gradients_.resize(frames_.size());
  parallel_for(frames(), [&](int j) { frames_[j].set_current(current); });
}

CurrentEvidence ScalarMisfit::current_evidence() const {
  const Box& box = fft().box();
  const auto of_frame = [&](int j) {
    const auto factors_of = [&](const FrameEquation& own) {
      return std::array<Amplitudes, 4>{own.current_factors(0),
                                       box.axes == 2 ? own.current_factors(1) : Amplitudes::Zero(box.nodes()),
                                       own.map_factors(), own.residual()};
    };
    const auto instruments = factors_of(instruments_[j]), factors = factors_of(frames_[j]);
    CurrentEvidence evidence(box.nodes(), 12);
    for (int b = 0; b < 4; ++b) {
      const Amplitudes weighted = whitening_.weighted(factors[b], gains_[j]);
      for (int a = 0; a < 3; ++a) evidence.col(3 * b + a) = real_products(instruments[a], weighted);
    }
    evidence.rightCols<1>() -= noise_gradients_[j];
    evidence *= scale_;
    limit_certainty(box, whitening_.reach(), evidence);
    return Values(evidence.reshaped());
  };
  return sum_over(frames(), of_frame, communicator_).reshaped(box.nodes(), 12);
}

}  // namespace sdpinn::direct
