// Moving a dataset's traces and maps to other places: onto a grid, or into a crop.
#pragma once

#include <array>
#include <string>

#include "common/files/arrays/array.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

// Values that meet in one place are averaged, and a place that gets none is NaN.
struct Moves {
  std::vector<std::ptrdiff_t> to;  // for each old place its new one; negative: it is dropped
  std::size_t count = 0;           // of the new places
};

// These leave the grid and the positions to the caller.
void move_traces(Observation& observation, const Moves& moves);
void move_maps(Dataset& dataset, const Moves& moves);

// As move_traces, but traces that meet and are different signals become recordings of their own.
void merge_traces(Observation& observation, const Moves& moves, std::vector<std::string>& warnings);

// Each recording has a trace for every sensor of the whole, so a spread that rolls far is mostly gaps. This
// is empty unless recordings by sensors (by samples) would be out of all proportion to what was measured.
std::string why_too_sparse(const Shape& shape, std::size_t measured);

// "X0:X1,Y0:Y1", and in a volume ",Z0:Z1", in nodes. Recordings that have no trace left are dropped.
void crop(Dataset& dataset, const std::string& ranges);

// A dataset as it was read. A list has its maps at its positions, and no grid yet.
struct Recording {
  Dataset dataset;
  bool is_list = false;
  // Each trace's x, y and z, if the file gives more than a grid's own coordinates. A list that has these
  // gets its positions from them once all files are read, since they share one line or plane.
  std::array<std::vector<double>, 3> places = {};
  std::vector<double> shot =
      {};  // what the headers call it; files that agree in it are pieces of one recording
  // Of a steady wave in a volume, from an MR scanner.
  bool may_lag = false;
  std::vector<double> slice_times = {};  // in seconds; empty: not known
  // Of a survey: each recording's source, and each sensor's x and y, as the headers have them.
  std::vector<SourcePlace> header_sources = {};
  std::array<Map, 2> header_places = {};
};

}  // namespace sdpinn
