// Frequency slices: a recording as a few complex frames, in units where the reference frequency is 1.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>

#include "recover/slices/lattice.hpp"
#include "recover/slices/no_fit.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

// The field integrated against one test function of time. The same integral of its time derivative of order n
// is rate[n] * u + leakage[n]. A record that is cut off leaks, and an endless one does not.
struct FrequencySlice {
  Frame u;        // 0 where not measured
  Reals sensors;  // how many are averaged at each node
  std::array<Complex, 3> rate{1, 0, 0};
  std::array<Frame, 3> leakage;           // empty: none
  std::array<double, 3> leakage_noise{};  // the variance of its noise, over that of u
  double frequency = 1;                   // in radians
  double size = 1;                    // the RMS of u in the recording's units; the stored u has an RMS of 1
  double noise = 0;                   // a first guess at the variance of the noise in u
  double wavenumber = 0;              // a first guess at the RMS wavenumber; 0: not known
  std::vector<Position> places = {};  // of the sensors, in nodes, if they are not at their nearest nodes
  std::optional<double> stated_noise = {};  // its variance, in the recording's units, if the user gave it
  int recording = 0;                        // set only by slice_sensors

  bool is_mean() const { return rate[1].imag() == 0; }
};

struct GivenValue {
  double x = 0, y = 0;  // in nodes
  double value = 0;     // in the recording's units
};

struct FrequencySlices {
  Lattice lattice;
  std::vector<FrequencySlice> all;
  std::map<std::string, std::vector<GivenValue>> given;
  double spacing = 1;    // along x, in the recording's units
  double frequency = 1;  // the reference, in radians per the recording's unit of time
  // Neighbouring frequencies of a tapered record share noise: this is the factor on every variance.
  double overlap = 1;
};

// The number of different frequencies among the slices.
int frequencies_in(const FrequencySlices& slices);

// Brings u and its leakage to an RMS of 1.
void normalise(FrequencySlice& slice);

// From the recording's unit to the one in which this frequency, in radians, is 1.
void change_unit_of_time(FrequencySlice& slice, double frequency);

// A slice of the same frequency, with nothing measured yet.
FrequencySlice blank_like(const FrequencySlice& model, int nodes);
// Adds one sensor to the mean at a node.
void add_to_mean(const FrequencySlice& from, int sensor, FrequencySlice& to, int node);

// The nodes [first_x, first_x + nx) by [first_y, first_y + ny), normalised again.
FrequencySlices cut(const FrequencySlices& whole, int first_x, int nx, int first_y, int ny);

// The indices, in ascending order, of the `count` slices that say most about the medium.
std::vector<int> most_informative(const FrequencySlices& slices, int count);
FrequencySlices only(FrequencySlices slices, const std::vector<int>& indices);

// The means over blocks of nodes, which are centred in the lattice. Block (i, j) begins at the node
// block_margin + (i, j) * its size. They have no given values.
FrequencySlices coarsened(const FrequencySlices& fine, int block_x, int block_y);
inline int block_margin(int nodes, int block) { return nodes % block / 2; }

// A place among the nodes, counted in blocks.
inline double in_blocks(double place, int nodes, int block) {
  return (place - block_margin(nodes, block) + 0.5) / block - 0.5;
}

// Fills in `noise` and `wavenumber`, from how the correlation of two sensors falls with their distance.
void guess_noise_and_wavenumber(const Lattice& lattice, FrequencySlice& slice);

}  // namespace sdpinn
