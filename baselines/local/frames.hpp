// A recording as a few complex frames, and the wavenumber of its strongest mode at each.
#pragma once

#include <optional>

#include "baselines/local/plane.hpp"

namespace sdpinn::local {

struct Frame {
  double omega = 0;
  Plane u;  // 0 where not measured, until the gaps are filled
  // What -laplacian(u) is in proportion to. It differs from u where the record's ends mix in other
  // frequencies.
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

// They have no wavenumbers yet. `frequency` is as in LocalOptions.
Frames frames_of(const Observation& observation, std::optional<double> frequency);

struct ModePeak {
  double wavenumber = 0, other_power = 0;  // the second is the next mode's, as a share of its own
};

// Of each frame of a line or a plane, by its spectrum.
std::vector<ModePeak> strongest_modes(const Frames& frames);

// Gives the frames their wavenumbers, by a power law through their peaks. Throws InputError if there is no
// wave.
void fit_dispersion(Frames& frames, const std::vector<ModePeak>& peaks, std::optional<double> frequency,
                    bool may_disperse);

// Helmholtz's operator, or its transpose.
using Operator = std::function<Plane(const Plane&, bool transposed)>;

// Moves the values that are not fixed to where the operator's result is least. `scale` is about its size on a
// wave.
void fill(Plane& u, const std::vector<bool>& is_fixed, const Operator& helmholtz, double scale);

// On a line or a plane, with the values that best obey Helmholtz's equation. `slowness` is a map of its
// squares, over the mode's.
void fill_gaps(Frames& frames, const Map& slowness);

// Takes off each frame of a line or a plane the constant that is no part of its wave, such as a bulk motion.
void remove_offsets(Frames& frames);

// Calls task(0) ... task(count - 1) on so many threads.
void share_out(int threads, std::size_t count, const std::function<void(std::size_t)>& task);

}  // namespace sdpinn::local
