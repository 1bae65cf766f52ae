// An observation on a grid as complex frames at all of its frequencies, in narrow bands.
#pragma once

#include <optional>
#include <set>
#include <vector>

#include "recover/numerics/box.hpp"
#include "recover/slices/blocks.hpp"
#include "recover/slices/cleaning.hpp"

namespace sdpinn {

struct WaveFrame {
  double omega = 1;  // in radians per the recording's unit of time
  // The field, and for a record that is cut off two terms of its leakage. They are 0 where it is not
  // measured.
  std::vector<Amplitudes> parts;
  Flags measured;

  const Amplitudes& u() const { return parts.front(); }
  bool is_steady() const { return parts.size() == 1; }
  // u with its leakage, for a term that goes as this power of the frequency. It is exact for 0, 1 and 2.
  Amplitudes for_power(float power) const;
};

// Its frames come loudest first, and the first has an RMS of about 1.
struct WaveBand {
  double level = 0;  // the logarithm of its mean omega
  double size = 1;   // the factor by which the frames were divided
  std::vector<WaveFrame> frames;

  // In cycles.
  Band edges() const;
};

std::vector<WaveFrame*> frames_in(std::vector<WaveBand>& bands);

struct WaveBands {
  Box box;
  double spacing = 1;         // the box's unit of length, in the recording's
  std::vector<WaveBand> all;  // by rising frequency
  Flags object;               // within the mask
  Cleaning cleaning = {};
  bool is_one_period = false;
  int components = 1;               // how many are stacked in each frame
  Blocks blocks = {};               // the blocks of the observation's nodes that the box's nodes stand for
  std::set<int> empty_slices = {};  // of a volume, that were taken for missing
  bool is_white = true;             // neighbouring nodes are uncorrelated in every band
};

struct BandOptions {
  std::optional<double> frequency;  // in cycles: of complex data, or of one period
  bool condense = true;
  std::vector<Clutter> clutter = {};  // to take out
  bool as_vectors = false;            // keeps a vector field's components in one frame
};

WaveBands wave_bands_of(const Observation& observation, const BandOptions& options);

}  // namespace sdpinn
