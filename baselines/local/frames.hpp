// A recording as a few complex frames, each at one frequency, and the wavenumber of the strongest mode in
// each.
#pragma once

#include <optional>

#include "baselines/local/plane.hpp"

namespace sdpinn::local {

struct Frame {
  double omega = 0;
  Plane u;  // 0 where not measured, until the gaps are filled
  // The transform of -u_tt / omega^2, to which -laplacian(u) is proportional. It differs from u where the
  // taper at the record's ends mixes in other frequencies.
  Plane inertia;
  std::vector<bool> is_measured;
  double wavenumber = 0;
};

struct Frames {
  Grid grid;
  std::vector<Frame> all;            // the components of one frequency follow one another
  double omega = 0, wavenumber = 0;  // at the frequency where the maps hold
  double exponent = 1;               // the wavenumber goes as the frequency to this power
  DispersionCurve peaks = {};        // each frame's own strongest mode, by rising frequency
  bool has_other_modes = false;

  int threads = 1;  // 0: all cores

  double wavelength() const;
};

// The frames have no wavenumbers until fit_dispersion(). `frequency` is as in LocalOptions.
Frames frames_of(const Observation& observation, std::optional<double> frequency);

struct ModePeak {
  double wavenumber = 0;
  double other_power = 0;  // the next strongest mode's peak power, as a share of this mode's
};

// The peak of each frame's spatial spectrum, on a line or a plane.
std::vector<ModePeak> strongest_modes(const Frames& frames);

// Gives the frames their wavenumbers, by a power law through their peaks. Throws InputError if there is no
// wave.
void fit_dispersion(Frames& frames, const std::vector<ModePeak>& peaks, std::optional<double> frequency,
                    bool may_disperse);

// Helmholtz's operator, or its transpose.
using Operator = std::function<Plane(const Plane&, bool transposed)>;

// Sets the values that are not fixed so as to minimise |helmholtz(u)|^2. `scale` is about the operator's size
// on a wave, and scales a small ridge.
void fill(Plane& u, const std::vector<bool>& is_fixed, const Operator& helmholtz, double scale);

// Fills the gaps of a line or a plane with the values that best obey Helmholtz's equation. `slowness` is as
// in an Estimate.
void fill_gaps(Frames& frames, const Map& slowness);

// Subtracts from each frame of a line or a plane any constant that is not part of the wave, such as a bulk
// motion.
void remove_offsets(Frames& frames);

// Calls task(0) ... task(count - 1) on so many threads.
void share_out(int threads, std::size_t count, const std::function<void(std::size_t)>& task);

}  // namespace sdpinn::local
