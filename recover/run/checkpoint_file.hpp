// One file of a checkpoint. It bears its run's mark, a random string, and a file without that mark is never
// read, replaced or removed. A line of text after the HDF5 data holds their checksum.
#pragma once

#include <filesystem>
#include <functional>
#include <string>

#include "common/files/formats/hdf5_file.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

struct CheckpointFile {
  std::filesystem::path path;  // empty: the run keeps none
  std::string mark;
  bool accepts_unmarked = false;  // the run began under a release that marked nothing
  bool needs_checksum = false;    // the run began under a release that writes checksums

  bool is_kept() const { return !path.empty(); }
  bool is_ours() const;
  bool has_checksum() const;
  bool is_damaged() const;
  // Throws InputError if it is damaged, or someone else's file has its name.
  bool exists() const;
  void remove() const;

  // Throws InputError if a newer sdpinn wrote it.
  Hdf5File open() const;
  void write(const std::function<void(Hdf5File&)>& fill) const;

  // A tile's result, which must have the maps of `grid`.
  Recovery read_part(const Grid& grid) const;
  void write_part(Recovery part) const;
};

}  // namespace sdpinn
