// Moving a dataset's traces and maps to other places: onto a grid, or into a crop.
#pragma once

#include <array>
#include <string>

#include "common/files/arrays/array.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

// A mapping of old places to new ones. Values sent to one place are averaged; a place that gets none is NaN.
struct Moves {
  std::vector<std::ptrdiff_t> to;  // for each old place its new one; negative: it is dropped
  std::size_t count = 0;           // of the new places
};

// These leave the grid and the positions to the caller.
void move_traces(Observation& observation, const Moves& moves);
void move_maps(Dataset& dataset, const Moves& moves);

// As move_traces, but if traces sent to one place are different signals, they become separate recordings.
void merge_traces(Observation& observation, const Moves& moves, std::vector<std::string>& warnings);

// Each recording stores a trace for every sensor of the dataset, so a roll-along survey is mostly gaps.
// `shape` is recordings by sensors (by samples). Returns a message if that is out of all proportion to the
// `measured` values, and otherwise nothing.
std::optional<std::string> why_too_sparse(const Shape& shape, std::size_t measured);

// "X0:X1,Y0:Y1", and in a volume ",Z0:Z1", in nodes. Recordings that have no trace left are dropped.
void crop(Dataset& dataset, const std::string& ranges);

// A dataset as read from one file. A list of points has its maps at its positions, and no grid yet.
struct Recording {
  Dataset dataset;
  bool is_list = false;
  // Each trace's x, y and z, if the file gives more than a grid's own coordinates. A list that has these
  // gets its positions from them once all files are read, since they share one line or plane.
  std::array<std::vector<double>, 3> places = {};
  // The shot's identity in the headers. Files that agree in it are pieces of one recording.
  std::vector<double> shot = {};
  // The slices may lag each other in phase, as in a steady wave's volume from an MR scanner.
  bool may_lag = false;
  std::vector<double> slice_times = {};  // in seconds; empty: not known
  // Of a seismic survey: each recording's source, and each sensor's x and y, as the headers have them.
  std::vector<SourcePlace> header_sources = {};
  std::array<Map, 2> header_places = {};
};

}  // namespace sdpinn
