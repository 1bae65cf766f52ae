#include "recover/direct/frame_equation.hpp"

#include "recover/wavenumber_analysis/stencils.hpp"

namespace sdpinn::direct {

using analysis::mass_of;
using analysis::slope_along;
using analysis::stiffness_along;

FrameEquation::FrameEquation(const Box& box, const WaveFrame& frame, const analysis::FirstMap& first,
                             bool is_anisotropic)
    : box_(box),
      law_(box, first, frame.omega),
      loss_phase_(law_.loss_phase()),
      u_(frame.u()),
      stiffness_(analysis::stiffness_of(box, u_)),
      omega_(static_cast<float>(frame.omega)) {
  const float power = law_.power();
  inertia_ = mass_of(box, frame.for_power(power));
  velocity_ = loss_phase_ * mass_of(box, frame.for_power(power + static_cast<float>(first.loss_power) - 1));
  if (!first.law.is_learnt() && !frame.is_steady())
    leakage_ = mass_of(box, frame.for_power(power + 0.5F) - frame.for_power(power - 0.5F));
  if (!is_anisotropic) return;
  number_factors_[stretch] = stiffness_along(box, u_, 0) - stiffness_along(box, u_, 1);
  // Makes up for central differences, which understate a diagonal wave's k beside the compact stencils.
  const float shortening =
      1 + law_.usual_square() * (box.step[0] * box.step[0] + box.step[1] * box.step[1]) / 24;
  number_factors_[shear] = -2 * shortening * slope_along(box, slope_along(box, u_, 0), 1);
}

void FrameEquation::remove(const analysis::CommonMotion& common) {
  const Amplitudes shared = common.in(-residual_ / complex_wavenumbers_);
  inertia_ -= shared;
  velocity_ -= loss_phase_ * shared;
}

void FrameEquation::set_current(const Current& current) {
  constexpr float mean_width = 3;       // the Gaussian width of the wave vector's mean, in units of 1 / k
  constexpr float widest_shift = 0.4F;  // as a share of omega; a current soon blocks a wave shifted more
  const float wavenumber = std::sqrt(law_.usual_square());
  Values doppler = Values::Zero(box_.nodes());
  for (int axis = 0; axis < box_.axes; ++axis) {
    if (gradients_[axis].size() == 0) {
      // Makes the central difference match the mass stencil, for a wave along the axis.
      const float turn = std::min(wavenumber * box_.step[axis], analysis::largest_wavenumber);
      const float shortening = turn * (5 + std::cos(turn)) / (6 * std::sin(turn));
      gradients_[axis] = std::complex<float>(0, shortening) * slope_along(box_, u_, axis);
      if (box_.axes == 2) gradients_[axis] = analysis::mass_along(box_, gradients_[axis], 1 - axis);
      const Values inner = inner_part(box_, u_.abs2() > 0).cast<float>();
      const Values powers = smoothed(box_, inner * inertia_.abs2(), mean_width / wavenumber);
      wave_vector_[axis] =
          smoothed(box_, inner * real_products(inertia_, gradients_[axis]), mean_width / wavenumber) /
          (powers + 1e-6F * powers.mean());
    }
    doppler += wave_vector_[axis] * current[axis] / omega_;
  }
  current_ = current;
  doppler_ = doppler.max(-widest_shift).min(widest_shift);
  law_.shift_levels((-doppler_).log1p());
}

FrameEquation FrameEquation::filtered(const std::function<Amplitudes(const Amplitudes&)>& filter) const {
  FrameEquation copy = *this;
  for (Amplitudes* data : {&copy.u_, &copy.inertia_, &copy.velocity_, &copy.number_factors_[stretch],
                           &copy.number_factors_[shear], &copy.gradients_.front(), &copy.gradients_.back()}) {
    if (data->size() > 0) *data = filter(*data);
  }
  return copy;
}

Amplitudes FrameEquation::across(const Values& map, const std::array<float, 3>& weights) const {
  Amplitudes sum = Amplitudes::Zero(u_.size());
  for (int axis = 0; axis < box_.axes; ++axis) {
    const int count = box_.nodes() - box_.stride(axis);
    const float scale = weights[axis] * law_.sensitivity() / (2 * box_.step[axis] * box_.step[axis]);
    const Amplitudes between =
        scaled(u_.tail(count) - u_.head(count), scale * (map.tail(count) - map.head(count)));
    sum.head(count) += between;
    sum.tail(count) += between;
  }
  return sum;
}

void FrameEquation::linearise(const Unknowns& x) {
  law_.move_to(x);
  const Values loss = loss_in(x);
  // M (k^2 u) is computed as k^2 M u. The difference has the form of the divergence term, and is added to it.
  for (int axis = 0; axis < box_.axes; ++axis) {
    across_weights_[axis] =
        numbers_in(x)(divergence) - law_.usual_square() * box_.step[axis] * box_.step[axis] / 6;
  }
  complex_wavenumbers_ = (1.0F + loss_phase_ * loss) * law_.squared_wavenumbers();
  const Amplitudes balance = (inertia_ + velocity_ * loss) * law_.squared_wavenumbers();
  residual_ = stiffness_ - balance - across(law_.map(), across_weights_);
  for (const Number number : {stretch, shear}) {
    if (number_factors_[number].size() > 0) residual_ += numbers_in(x)(number) * number_factors_[number];
  }
  if (gradients_[0].size() > 0) {
    const Values slopes = law_.slopes_by_frequency();
    for (int axis = 0; axis < box_.axes; ++axis)
      add_scaled(gradients_[axis] - scaled(inertia_, wave_vector_[axis]), slopes * current_[axis], residual_);
    // Neighbouring frequencies leak into a frame, and the current changes how k^2 varies across them.
    const Values in_water = slopes * omega_ * (1 - doppler_) / law_.squared_wavenumbers();
    const Values powers = in_water / (1 + doppler_ * (in_water / 2 - 1));
    add_scaled(leakage_, (law_.power() - powers) * law_.squared_wavenumbers(), residual_);
  }
  map_factors_ = balance * (law_.slopes() * law_.stretch_of_map());
  for (const Number number : {slope, bend, tilt})
    number_factors_[number] = balance * (law_.slopes() * law_.as_map(number));
  loss_factors_ = -velocity_ * law_.squared_wavenumbers();
  number_factors_[divergence] = -across(law_.map(), {1, 1, 1});
}

Amplitudes FrameEquation::times(const Unknowns& change) const {
  const Values map = map_in(change);
  Amplitudes sum = across(-map, across_weights_);
  add_scaled(map_factors_, map, sum);
  add_scaled(loss_factors_, loss_in(change), sum);
  for (int number = 0; number < number_count; ++number) {
    if (number_factors_[number].size() > 0)
      parts_of(sum) += numbers_in(change)(number) * parts_of(number_factors_[number]);
  }
  return sum;
}

Unknowns FrameEquation::adjoint(const Amplitudes& residual) const {
  Unknowns gradient(2 * box_.nodes() + number_count);
  map_in(gradient) = real_products(map_factors_, residual);
  loss_in(gradient) = real_products(loss_factors_, residual);
  for (int axis = 0; axis < box_.axes; ++axis) {
    const int count = box_.nodes() - box_.stride(axis);
    const float scale = across_weights_[axis] * law_.sensitivity() / (2 * box_.step[axis] * box_.step[axis]);
    const Values between =
        scale * real_products(u_.tail(count) - u_.head(count), residual.head(count) + residual.tail(count));
    map_in(gradient).head(count) += between;
    map_in(gradient).tail(count) -= between;
  }
  for (int number = 0; number < number_count; ++number) {
    const Amplitudes& factors = number_factors_[number];
    numbers_in(gradient)(number) = factors.size() > 0 ? (parts_of(factors) * parts_of(residual)).sum() : 0;
  }
  return gradient;
}

Unknowns FrameEquation::adjoint_of_noise(const Amplitudes& correlation) const {
  Unknowns gradient = Unknowns::Zero(2 * box_.nodes() + number_count);
  const Values on_map = law_.sensitivities() * real_products(complex_wavenumbers_, correlation);
  map_in(gradient) = law_.stretch_of_map() * on_map;
  for (const Number number : {slope, bend, tilt})
    numbers_in(gradient)(number) = (on_map * law_.as_map(number)).sum();
  loss_in(gradient) = real_products(-loss_phase_ * law_.squared_wavenumbers(), correlation);
  return gradient;
}

}  // namespace sdpinn::direct
