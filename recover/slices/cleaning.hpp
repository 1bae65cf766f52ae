// Removes outliers from a record's traces and bridges their gaps, before the Fourier transform.
#pragma once

#include <vector>

#include "recover/slices/clutter.hpp"

namespace sdpinn {

struct Cleaning {
  std::size_t spikes = 0, glitches = 0;  // samples, and whole frames
  std::size_t cluttered = 0;             // traces
  std::vector<std::size_t> wild;         // the locations whose traces were dropped

  void add(const Cleaning& other);
};

// Marks as missing the spikes, glitches, frozen frames, and traces that are far louder than their neighbours.
// It also takes out these kinds of clutter.
Cleaning remove_outliers(Observation& record, const std::vector<Clutter>& clutter);

struct FrameRun {
  int begin = 0, end = 0;
};

// The runs of frames between the gaps that most sensors share and that are too long to bridge.
std::vector<FrameRun> runs_of_frames(const Observation& record);

// Bridges each trace's gaps. A trace with too few samples becomes missing as a whole.
void fill_traces(Observation& record);

// Cuts the record to the run of frames in which it changes most, and bridges the gaps there.
void bridge_gaps(Observation& record);

}  // namespace sdpinn
