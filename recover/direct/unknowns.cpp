#include "recover/direct/unknowns.hpp"

#include "recover/wavenumber_analysis/stencils.hpp"

namespace sdpinn::direct {
namespace {

constexpr float nudge = 0.01F;  // the step of finite differences in a logarithm

}  // namespace

FrameLaw::FrameLaw(const Box& box, const analysis::FirstMap& first, double omega)
    : box_(box),
      law_(first.law),
      level_(std::log(omega)),
      loss_power_(first.loss_power),
      sensitivity_(static_cast<float>(law_.sensitivity(level_))) {}

std::complex<float> FrameLaw::loss_phase(float correction) const {
  return {0, -static_cast<float>(std::exp((loss_power_ + correction - 1) * (level_ - law_.centre())))};
}

void FrameLaw::move_to(const Unknowns& x) {
  map_ = map_in(x);
  Values corrected = map_;
  for (const Number number : {slope, bend, tilt}) corrected += numbers_in(x)(number) * as_map(number);
  stretch_of_map_ = 1 + numbers_in(x)(tilt) * lever() / sensitivity_;
  squared_wavenumbers_ = squared_wavenumbers_at(corrected);
  sensitivities_ = law_.sensitivities(level_, corrected);
  slopes_ = (squared_wavenumbers_at(corrected - nudge) / squared_wavenumbers_at(corrected + nudge)).log() /
            (2 * nudge);
}

Values FrameLaw::squared_wavenumbers_at(const Values& map, float shift) const {
  if (shifts_.size() == 0) return law_.squared_wavenumbers(box_, level_ + shift, map);
  return analysis::as_stencils_see(box_, law_.log_k2(level_, shifts_ + shift, map).exp());
}

Values FrameLaw::slopes_by_frequency() const {
  const Values by_level =
      (squared_wavenumbers_at(map_, nudge) - squared_wavenumbers_at(map_, -nudge)) / (2 * nudge);
  const auto period = static_cast<float>(std::exp(-level_));
  return shifts_.size() == 0 ? Values(period * by_level) : period * by_level * (-shifts_).exp();
}

Values FrameLaw::as_map(Number correction) const {
  if (correction == tilt) return lever() / sensitivity_ * map_;
  return Values::Constant(map_.size(), -(correction == slope ? lever() : lever() * lever()) / sensitivity_);
}

}  // namespace sdpinn::direct
