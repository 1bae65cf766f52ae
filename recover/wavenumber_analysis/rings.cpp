#include "recover/wavenumber_analysis/rings.hpp"

#include "recover/numerics/amplitude_kernels.hpp"

namespace sdpinn::analysis {

// The gain is k^3 times a Gaussian. That keeps out much longer waves, with a filter that is still short.
Ring::Ring(const Symbols& symbols, int axes, float wavenumber) {
  constexpr float order = 3;
  const Values ratio = symbols.squared_wavenumber / (wavenumber * wavenumber);
  gains = ratio * ratio.sqrt() * (-(order + static_cast<float>(axes)) / 2 * ratio).max(-60).exp();
  gains = (gains > 1e-9F * gains.maxCoeff()).select(gains / gains.maxCoeff(), 0);
  const Values weights = (gains * symbols.mass).square();
  centre = (weights * symbols.squared_wavenumber).sum() / weights.sum();
  spread = (weights * (symbols.squared_wavenumber - centre).square()).sum() / weights.sum() +
           1e-4F * centre * centre;
  share = weights.mean() * weights.mean() / weights.square().mean();
}

std::vector<Ring> rings_between(const BoxFft& fft, float lowest, float highest) {
  const Symbols symbols(fft);
  std::vector<Ring> rings;
  float k = lowest;
  while (k < highest * ring_step || rings.size() < 2) {
    rings.emplace_back(symbols, fft.box().axes, k);
    k *= ring_step;
  }
  return rings;
}

std::vector<Sides> sides_of(const WaveBand& band, const BoxFft& fft, const Values& window,
                            const CommonMotion& common, double power) {
  // Both sides lose their common motion and are windowed alike, so their ratio is unchanged.
  const auto spectrum_of = [&](const Amplitudes& side) {
    return fft.forward(scaled(side - common.in(side), window));
  };
  std::vector<Sides> sides;
  for (const WaveFrame& frame : band.frames) {
    const auto to_band = static_cast<float>(std::exp(power * (band.level - std::log(frame.omega))));
    sides.push_back({spectrum_of(mass_of(fft.box(), frame.for_power(static_cast<float>(power)))),
                     spectrum_of(to_band * stiffness_of(fft.box(), frame.u()))});
  }
  return sides;
}

Values RingSums::normalised_residual(const Values& squared_wavenumber, const Values& spread) const {
  const Values scale = 1 / (power + 1e-30F);
  const Values left = stiffness * scale - 2 * squared_wavenumber * real * scale +
                      squared_wavenumber.square() - (imaginary * scale).square();
  return (left / spread).max(least_normalised_residual).min(1);
}

RingSums sums_in(const Ring& ring, const std::vector<Sides>& frames, const BoxFft& fft) {
  const Values zero = Values::Zero(fft.box().nodes());
  RingSums sums{zero, zero, zero, zero};
  for (const Sides& frame : frames) {
    const Amplitudes a = fft.backward(scaled(frame.inertia, ring.gains)),
                     b = fft.backward(scaled(frame.stiffness, ring.gains));
    add_moments(a.data(), b.data(), a.size(),
                {sums.power.data(), sums.stiffness.data(), sums.real.data(), sums.imaginary.data()});
  }
  return sums;
}

float widening_for(std::size_t frames, int axes) {
  constexpr float plenty = 4;  // with this many frames no widening is needed
  return std::pow(std::max(plenty / static_cast<float>(frames), 1.0F), 1 / static_cast<float>(axes));
}

}  // namespace sdpinn::analysis
