// Turns an observation of any kind into frequency slices, for the spectral fit.
#pragma once

#include <optional>

#include "recover/slices/cleaning.hpp"
#include "recover/slices/frequencies.hpp"
#include "recover/slices/slice.hpp"

namespace sdpinn {

struct SlicingOptions {
  std::optional<double> frequency;  // the reference, in cycles; empty: the dominant one
  bool oscillates = true;           // for waves, the short ones are the more informative
  bool may_use_mean = false;        // the traces' means obey the equation, whatever the sensors' zero is
  bool condense = true;
  std::optional<double> noise_sd = {};  // as the user states it
  // From a wavenumber analysis:
  WaveFrequencies known = {};
  std::vector<std::size_t> left_out = {};  // locations on a grid
  std::vector<Clutter> clutter = {};       // to take out
};

struct SlicedRecord {
  FrequencySlices slices;
  Cleaning cleaning;
  bool is_one_period = false;
  bool is_white = true;  // no record has anything above a white floor
  double dominant = 1;   // the frequency with most signal, in units of the reference
  Reals sensors;         // at the observation's nodes: 1 where it has one
  Position step{1, 1};   // the spacing of the observation's nodes, in nodes of the lattice
};

// Throws NoFit if nothing is left to fit. The slices have no given values yet.
SlicedRecord slice_observation(const Observation& observation, const SlicingOptions& options);

// The given values, placed on a lattice in which the grid starts at `first` and has the spacing `step`.
std::map<std::string, std::vector<GivenValue>> given_values(const Maps& given, const Grid& grid,
                                                            Position first, Position step);

// Whether the frames are the phases of one period of a steady wave. Fewer than eight always are.
bool is_one_period(const Observation& record, std::optional<double> frequency);

// A frame's frequency, in cycles. `asked` replaces it if it is unknown, or if all the data are of one tone.
double frequency_of(const Phasor& phasor, const Observation& observation, std::optional<double> asked);

}  // namespace sdpinn
