#include "common/files/foreign.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <array>

#include "sdpinn/data.hpp"

namespace sdpinn {
namespace {

using namespace std::string_view_literals;

bool has_at(std::string_view bytes, std::size_t at, std::string_view mark) {
  return bytes.size() > at && bytes.substr(at).starts_with(mark);
}

bool is_nifti(std::string_view bytes) {
  return has_at(bytes, 344, "n+1\0"sv) || has_at(bytes, 344, "ni1\0"sv) || has_at(bytes, 4, "n+2\0"sv);
}

// A sequence number, a quality letter, a station's codes, and then a year in binary.
bool is_miniseed(std::string_view bytes) {
  if (bytes.starts_with("MS\3")) return true;
  return bytes.size() > 48 && bytes.find_first_not_of("0123456789 ") == 6 &&
         "DRQM"sv.find(bytes[6]) != std::string_view::npos &&
         std::ranges::any_of(bytes.substr(20, 2), [](char byte) { return byte == 7 || byte == 8; });
}

std::string start_of_gzip(std::string_view bytes) {
  constexpr int gzip_window = 16 + MAX_WBITS;
  std::string start(512, '\0');
  z_stream stream{};
  if (inflateInit2(&stream, gzip_window) != Z_OK) throw std::bad_alloc();
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(bytes.data()));
  stream.avail_in = std::min<std::size_t>(bytes.size(), 1U << 16U);
  stream.next_out = reinterpret_cast<Bytef*>(start.data());
  stream.avail_out = start.size();
  inflate(&stream, Z_NO_FLUSH);
  inflateEnd(&stream);
  return start;
}

}  // namespace

void fail_as_foreign(Foreign format) {
  struct Way {
    const char *name, *package, *line;
  };
  constexpr std::array<Way, 5> ways{{
      {"a TDMS file", "nptdms",
       "numpy.save('scan.npy', [c[:] for c in nptdms.TdmsFile.read(FILE).groups()[0].channels()])"},
      {"a miniSEED file", "obspy",
       "numpy.save('scan.npy', [trace.data for trace in obspy.read(FILE).merge(fill_value=0)])"},
      {"a NIfTI file", "nibabel", "numpy.save('scan.npy', nibabel.load(FILE).get_fdata())"},
      {"a DICOM file", "pydicom", "numpy.save('scan.npy', pydicom.dcmread(FILE).pixel_array.T)"},
      {"an xlsx spreadsheet", "pandas",
       "pandas.read_excel(FILE, header=None).to_csv('scan.csv', header=False, index=False)"},
  }};
  const Way& way = ways.at(static_cast<std::size_t>(format));
  throw InputError(fmt::format(
      "is {}, which sdpinn does not read; {}convert it in Python:\n  import numpy, {}\n  {}", way.name,
      format == Foreign::xlsx ? "save the table as CSV, or " : "", way.package, way.line));
}

void refuse_foreign(std::string_view bytes) {
  if (bytes.starts_with("TDSm")) fail_as_foreign(Foreign::tdms);
  if (has_at(bytes, 128, "DICM")) fail_as_foreign(Foreign::dicom);
  if (is_miniseed(bytes)) fail_as_foreign(Foreign::miniseed);
  const bool is_gzip = bytes.starts_with("\x1f\x8b");
  if (is_nifti(bytes) || (is_gzip && is_nifti(start_of_gzip(bytes)))) fail_as_foreign(Foreign::nifti);
  if (is_gzip) throw InputError("is compressed with gzip; unpack it first");
  if (bytes.starts_with("version https://git-lfs"))
    throw InputError("is a Git LFS pointer; run git lfs pull");
  if (bytes.starts_with("Octave-1-")) throw InputError("is in Octave's binary format; save it with -v7");
}

}  // namespace sdpinn
