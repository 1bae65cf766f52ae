#include "recover/wavenumber_analysis/gaps.hpp"

#include "common/numerics/conjugate_gradients.hpp"
#include "recover/wavenumber_analysis/stencils.hpp"

namespace sdpinn::analysis {

void fill_with_means(const Box& box, WaveFrame& frame) {
  if (frame.measured.all()) return;
  constexpr float width = 0.7F;  // of the Gaussian window, in cells
  const Values weights = smoothed(box, frame.measured.cast<float>(), width) + 1e-6F;
  for (Amplitudes& part : frame.parts) {
    Amplitudes means = frame.measured.select(part, 0);
    means.real() = smoothed(box, means.real(), width) / weights;
    means.imag() = smoothed(box, means.imag(), width) / weights;
    part = frame.measured.select(part, means);
  }
}

void fill_with_wave(const Box& box, const Flags& inner, const Values& squared_wavenumber, WaveFrame& frame) {
  if (frame.measured.all()) return;
  const Values rows = inner.cast<float>(), gaps = (!frame.measured).cast<float>();
  // The normal equations use L and M as their own adjoints. They are symmetric off the rim, as the rows are.
  const auto normal = [&](const Amplitudes& u) {
    const Amplitudes residual =
        scaled(stiffness_of(box, u) - scaled(mass_of(box, u), squared_wavenumber), rows);
    return scaled(stiffness_of(box, residual) - mass_of(box, scaled(residual, squared_wavenumber)), gaps);
  };
  for (Amplitudes& part : frame.parts) part -= conjugate_gradients(normal(part), normal, {40, 3e-3});
}

}  // namespace sdpinn::analysis
