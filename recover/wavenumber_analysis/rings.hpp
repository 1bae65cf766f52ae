// Both sides of the equation are windowed, and passed through filters that are rings in the wavenumber. The
// equation survives both exactly, and each ring then tells how purely a wave of its own wavenumber rules.
#pragma once

#include <vector>

#include "recover/slices/wave_bands.hpp"
#include "recover/wavenumber_analysis/box_law.hpp"
#include "recover/wavenumber_analysis/common_motion.hpp"
#include "recover/wavenumber_analysis/stencils.hpp"

namespace sdpinn::analysis {

constexpr float ring_step = 1.25F;  // of the wavenumber
constexpr float least_normalised_residual = 0.001F;

struct Ring {
  Ring(const Symbols& symbols, int axes, float wavenumber);

  Values gains;
  // The mean and the variance of k^2 that white noise shows in it, and the share of all bins that it spans.
  float centre = 0, spread = 0, share = 0;
};

// Their centres run from the first wavenumber to the second, or just past it.
std::vector<Ring> rings_between(const BoxFft& fft, float lowest, float highest);

// The spectra of the windowed sides of stiffness = k^2 inertia, with k that of the band's own frequency.
struct Sides {
  Amplitudes inertia, stiffness;
};

// `power` is that of the frequency in k^2.
std::vector<Sides> sides_of(const WaveBand& band, const BoxFft& fft, const Values& window,
                            const CommonMotion& common, double power);

// With a the filtered inertia and b the stiffness: sums over frames of |a|^2, of conj(a) b, and of |b|^2.
struct RingSums {
  Values power, real, imaginary, stiffness;

  // What a wave of this k^2, with any damping, leaves unexplained, as a share of what it leaves of noise.
  Values normalised_residual(const Values& squared_wavenumber, const Values& spread) const;
};

RingSums sums_in(const Ring& ring, const std::vector<Sides>& frames, const BoxFft& fft);

// Applies a function to each of the four sums.
template <class Change>
RingSums each_of(const RingSums& sums, const Change& change) {
  return {change(sums.power), change(sums.real), change(sums.imaginary), change(sums.stiffness)};
}

// A patch must be this many times as wide as with plenty of frames, or noise would pass for a wave by chance.
float widening_for(std::size_t frames, int axes);

}  // namespace sdpinn::analysis
