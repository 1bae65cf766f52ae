// Reading recordings and results, and writing them. Bad files throw InputError. A write replaces its target
// whole or not at all. It throws InputError if the target is a file that its data were made from, unless a
// dataset or a result is written back to the dataset or result file that it was read from. All of these may
// be called from several threads.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "sdpinn/data.hpp"

namespace sdpinn {

struct ReadOptions {
  std::string var;   // the array to read, perhaps with NumPy's indexing; empty: the one plausible array
  std::string axes;  // "xyt", "tyx", "tx", ... as the program that saved the array shows them
  std::optional<double> dx, dy, dt;
  std::string frames;     // "A:B", 0-based, end excluded
  std::string band;       // "LO:HI", in cycles per unit of time
  std::string given_csv;  // a table of locations and given coefficients

  std::string crop = {};               // "X0:X1,Y0:Y1", the nodes to keep; in a volume ",Z0:Z1" follows
  std::string x = {}, y = {}, t = {};  // coordinates: an array as for `var`, or a text file of numbers
  std::optional<double> cell = {};  // the maps' spacing, for sensors off a grid; empty: from the wavelength
  std::optional<double> frequency = {};  // of frames that are one period and have no dt
  std::string mask = {};    // the object: an array as for `var`, a file that holds one, or an image
  bool for_medium = false;  // a table's given values of a medium's quantity are then converted to SI units
  std::optional<double> dz = {};
  std::string z = {};
  // If the field is a phase, its amplitude or magnitude: an array as for `var`, or a file with one.
  std::string amplitude = {};
  // If the field is a phase: "radians", "degrees", or the number that makes a whole turn. "none": it is not a
  // phase. Empty: the reader judges.
  std::string phase_unit = {};
  std::string serpentine = {};  // "x" or "y": every second row was scanned backwards along that axis
  std::string sources = {};     // a table of the sources' places, with the columns recording, x and y
  std::string regions = {};     // labels, given as `mask` is
};

// What the reader did, for the user to check.
struct ReadNotes {
  std::string summary;
  std::vector<std::string> warnings;
};

Dataset read_dataset(const std::filesystem::path& path, const ReadOptions& options = {},
                     ReadNotes* notes = nullptr);
// Recordings of one medium, as one dataset.
Dataset read_recordings(const std::vector<std::filesystem::path>& paths, const ReadOptions& options = {},
                        ReadNotes* notes = nullptr);
void write_dataset(const std::filesystem::path& path, const Dataset& dataset);

Recovery read_result(const std::filesystem::path& path);
void write_result(const std::filesystem::path& path, const Recovery& recovery);
// The maps with their coordinates and units, for other programs. The name ends in .csv, .nc or .nii.
void export_maps(const std::filesystem::path& path, const Recovery& recovery);

}  // namespace sdpinn
