// Where the headers and the samples of a SEG-Y file lie, by revisions 0 to 2.1 of the standard. Seismic Unix
// is SEG-Y without its file header.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace sdpinn {

enum class ByteOrder { big, little, swapped_pairs };

// As in the standard, positions count from 1: in the binary header from the file's start, and in a trace's
// header from its own. A field beyond the end is 0.
struct SegyHeader {
  std::string_view bytes;
  ByteOrder order = ByteOrder::big;

  std::uint64_t natural(std::size_t position, std::size_t width) const;
  std::int64_t integer(std::size_t position, std::size_t width) const;
  double real(std::size_t position, std::size_t width = 8) const;  // 0 unless it is finite
};

struct SegyTrace {
  SegyHeader header;
  SegyHeader extension;  // revision 2's first extension, or empty
  std::string_view data;
};

struct SegyFile {
  SegyHeader binary;  // empty for Seismic Unix
  int revision = 0, format = 5;
  ByteOrder order = ByteOrder::big;
  std::vector<SegyTrace> traces = {};  // empty if no layout of traces fits the file's size
  std::vector<std::string> warnings = {};

  bool is_unix() const { return binary.bytes.empty(); }
  std::size_t sample_bytes() const;  // 0 for a format that is not defined
  bool has_integers() const { return format != 1 && format != 5 && format != 6; }
  std::vector<double> decode(std::string_view data) const;
};

// Nothing if the bytes are neither format.
std::optional<SegyFile> open_segy(std::string_view bytes);

}  // namespace sdpinn
