// The header of NIfTI-1, NIfTI-2 and Analyze 7.5, in one form. libnifti2 gives the structs and the geometry;
// its own reader prints to the terminal and fills a short file with zeros, so it is not used.
#pragma once

#include <array>
#include <optional>
#include <string>

#include "common/files/arrays/array.hpp"
#include "common/files/arrays/numbers.hpp"

namespace sdpinn {

// Three rows of four, which take a voxel's (i, j, k, 1) to a frame that NIfTI's code `space` names.
struct VoxelFrame {
  std::array<double, 12> rows{};
  int space = 0;

  double step(std::size_t axis) const;  // the length of a column
  bool has_right_angles() const;
};

struct NiftiHeader {
  Shape shape;                    // the first axis is the fastest
  std::array<double, 4> steps{};  // along x, y, z and the fourth axis
  NumberType type;
  bool is_complex = false;
  // By the standard, displacements follow the world's axes. For other vectors it names no axes.
  enum class Intent { other, vector, displacement };
  Intent intent = Intent::other;
  bool is_pair = false;  // its data are in a file of their own
  std::uint64_t offset = 0;
  double slope = 1, intercept = 0;
  std::string length_unit, fourth_unit;  // empty: not stated
  double fourth_start = 0;
  std::optional<VoxelFrame> sform, qform;
  std::string description;
};

constexpr std::size_t longest_nifti_header = 540;

// Analyze's header has no signature but its length.
bool is_nifti_header(std::string_view bytes, bool may_be_analyze = false);
// Throws InputError if it is damaged, or its voxels are no numbers.
NiftiHeader parse_nifti_header(std::string_view bytes);

// A whole NIfTI-1 file of three axes, in single precision. `values` has the first axis fastest.
std::string nifti_bytes(const Shape& shape, const std::vector<double>& values, const VoxelFrame& frame,
                        const std::string& length_unit, const std::string& description);

}  // namespace sdpinn
