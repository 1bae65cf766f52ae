#include "recover/direct/unknowns.hpp"

namespace sdpinn::direct {

FrameLaw::FrameLaw(const Box& box, const survey::FirstMap& first, double omega)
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
  squared_wavenumbers_ = law_.squared_wavenumbers(box_, level_, corrected);
  sensitivities_ = law_.sensitivities(level_, corrected);
  constexpr float nudge = 0.01F;
  slopes_ = (law_.squared_wavenumbers(box_, level_, corrected - nudge) /
             law_.squared_wavenumbers(box_, level_, corrected + nudge))
                .log() /
            (2 * nudge);
}

Values FrameLaw::as_map(Number correction) const {
  if (correction == tilt) return lever() / sensitivity_ * map_;
  return Values::Constant(map_.size(), -(correction == slope ? lever() : lever() * lever()) / sensitivity_);
}

}  // namespace sdpinn::direct
