// Isotropic band-pass filters in the wavenumber ("rings"). Both sides of -L u = k^2 M u are windowed and
// filtered alike, so under a uniform k the equation still holds exactly. With a = the filtered M u and b =
// the filtered -L u, a ring's normalised residual round a place is
//   sum |b - k^2 a|^2 / (spread * sum |a|^2),
// which is 0 for a wave of that k and about 1 for white noise.
#pragma once

#include <vector>

#include "recover/slices/wave_bands.hpp"
#include "recover/wavenumber_analysis/box_law.hpp"
#include "recover/wavenumber_analysis/common_motion.hpp"
#include "recover/wavenumber_analysis/stencils.hpp"

namespace sdpinn::analysis {

constexpr float ring_step = 1.25F;                   // the ratio of neighbouring rings' wavenumbers
constexpr float least_normalised_residual = 0.001F;  // a floor, which bounds logarithms and weights

struct Ring {
  Ring(const Symbols& symbols, int axes, float wavenumber);

  Values gains;
  // The mean and the variance of k^2 in white noise after this filter, and the share of all bins that it
  // spans.
  float centre = 0, spread = 0, share = 0;
};

// The rings' centres run from `lowest` to `highest`, or just past it.
std::vector<Ring> rings_between(const BoxFft& fft, float lowest, float highest);

// The spectra of the windowed M u ("inertia") and -L u ("stiffness"). They are scaled so that stiffness = k^2
// inertia holds with the k of the band's mean frequency.
struct Sides {
  Amplitudes inertia, stiffness;
};

// k^2 goes as the frequency to this `power`.
std::vector<Sides> sides_of(const WaveBand& band, const BoxFft& fft, const Values& window,
                            const CommonMotion& common, double power);

// With a the filtered inertia and b the stiffness: sums over frames of |a|^2, of conj(a) b, and of |b|^2.
struct RingSums {
  Values power, real, imaginary, stiffness;

  // The normalised residual at this real part of k^2, with the imaginary part (the damping) that fits best.
  Values normalised_residual(const Values& squared_wavenumber, const Values& spread) const;
};

RingSums sums_in(const Ring& ring, const std::vector<Sides>& frames, const BoxFft& fft);

// Applies a function to each of the four sums.
template <class Change>
RingSums each_of(const RingSums& sums, const Change& change) {
  return {change(sums.power), change(sums.real), change(sums.imaginary), change(sums.stiffness)};
}

// The factor by which a patch is widened when there are few frames, so that noise cannot pass for a wave.
float widening_for(std::size_t frames, int axes);

}  // namespace sdpinn::analysis
