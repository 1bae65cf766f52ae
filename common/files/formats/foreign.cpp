#include "common/files/formats/foreign.hpp"

#include <fmt/format.h>

#include <unistd.h>
#include <algorithm>
#include <array>

#include "common/files/arrays/bytes.hpp"
#include "common/program/shell_words.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

using namespace std::string_view_literals;

bool has_at(std::string_view bytes, std::size_t at, std::string_view mark) {
  return bytes.size() > at && bytes.substr(at).starts_with(mark);
}

// A sequence number, a quality letter, a station's codes, and then a year in binary.
bool is_miniseed(std::string_view bytes) {
  if (bytes.starts_with("MS\3")) return true;
  return bytes.size() > 48 && bytes.find_first_not_of("0123456789 ") == 6 &&
         "DRQM"sv.find(bytes[6]) != std::string_view::npos &&
         std::ranges::any_of(bytes.substr(20, 2), [](char byte) { return byte == 7 || byte == 8; });
}

// MPEG transport stream: packets of 188 bytes, or of 192 with a time stamp, each begin with a G. The first
// packet is padded with 0xff, which no text has.
bool is_transport_stream(std::string_view bytes) {
  const auto has_packets = [&](std::size_t first, std::size_t length) {
    return has_at(bytes, first, "G") && has_at(bytes, first + length, "G") &&
           has_at(bytes, first + 2 * length, "G") && has_at(bytes, first + 3 * length, "G") &&
           bytes.substr(0, length).find('\xff') != std::string_view::npos;
  };
  return has_packets(0, 188) || has_packets(4, 192);
}

// An animated PNG says so before its first pixels.
bool is_animated_png(std::string_view bytes) {
  constexpr std::size_t signature = 8, frame_of_chunk = 12;
  if (!bytes.starts_with("\x89PNG")) return false;
  for (std::size_t at = signature; at + frame_of_chunk < bytes.size() && !has_at(bytes, at + 4, "IDAT");
       at += frame_of_chunk + unsigned_at(bytes, at, 4, true)) {
    if (has_at(bytes, at + 4, "acTL")) return true;
  }
  return false;
}

// MP4 and QuickTime, AVI, Matroska and WebM, MPEG, Flash, Windows Media, Ogg, raw YUV, and GIF.
bool is_video(std::string_view bytes) {
  const auto has_box = [&](std::string_view name) {
    return bytes.starts_with('\0') && has_at(bytes, 4, name);
  };
  const auto starts_with = [&](auto... marks) { return (bytes.starts_with(marks) || ...); };
  return has_box("ftyp") || has_box("moov") || has_box("wide") || has_box("mdat") ||
         (starts_with("RIFF") && has_at(bytes, 8, "AVI ")) ||
         starts_with("\x1a\x45\xdf\xa3", "\0\0\1\xba"sv, "FLV\1", "\x30\x26\xb2\x75\x8e", "OggS\0"sv,
                     "YUV4MPEG2 ", "GIF87a", "GIF89a") ||
         is_transport_stream(bytes) || is_animated_png(bytes);
}

[[noreturn]] void fail_as_video(const std::filesystem::path& path) {
  // Without "./", ffmpeg would take a name such as "a:b" for an address.
  throw InputError(
      fmt::format("is a video, which sdpinn does not read; make a folder of its frames, and name that folder "
                  "with {} and {}:\n"
                  "  mkdir frames && ffmpeg -i {} frames/%06d.png",
                  flag("dx"), flag("dt"), for_shell((std::filesystem::path(".") / path).string())));
}

bool is_dicom(std::string_view bytes) { return has_at(bytes, 128, "DICM"); }

std::string dcm2niix_line(const std::filesystem::path& folder) {
  return fmt::format("mkdir nifti && dcm2niix -z y -b y -o nifti {}",
                     for_shell((std::filesystem::path(".") / folder).string()));
}

}  // namespace

void refuse_dicom_folder(const std::filesystem::path& folder) {
  // A DICOM export has nested folders for each patient, study and series, so the search is recursive.
  constexpr int most_looked_at = 200;
  constexpr std::size_t signature_end = 132;
  std::error_code error;
  std::filesystem::recursive_directory_iterator at(
      folder, std::filesystem::directory_options::skip_permission_denied, error);
  for (int count = 0; !error && at != end(at) && count < most_looked_at; at.increment(error), ++count) {
    if (std::error_code ignored; !at->is_regular_file(ignored) || access(at->path().c_str(), R_OK) != 0 ||
                                 !is_dicom(read_file(at->path(), signature_end)))
      continue;
    throw InputError(
        fmt::format("is a folder of DICOM files, which sdpinn does not read; convert it, and name the NIfTI "
                    "file of the phases, with its JSON file beside it:\n  {}",
                    dcm2niix_line(folder)));
  }
}

void fail_as_foreign(Foreign format, const std::string& other_way) {
  struct Way {
    const char *name, *package, *line;
  };
  constexpr std::array<Way, 4> ways{{
      {"a TDMS file", "nptdms",
       "numpy.save('scan.npy', [c[:] for c in nptdms.TdmsFile.read(FILE).groups()[0].channels()])"},
      {"a miniSEED file", "obspy",
       "numpy.save('scan.npy', [trace.data for trace in obspy.read(FILE).merge(fill_value=0)])"},
      {"a DICOM file", "pydicom", "numpy.save('scan.npy', pydicom.dcmread(FILE).pixel_array.T)"},
      {"an xlsx spreadsheet", "pandas",
       "pandas.read_excel(FILE, header=None).to_csv('scan.csv', header=False, index=False)"},
  }};
  const Way& way = ways.at(static_cast<std::size_t>(format));
  throw InputError(fmt::format(
      "is {}, which sdpinn does not read; {}convert it in Python:\n  import numpy, {}\n  {}", way.name,
      format == Foreign::xlsx ? "save the table as CSV, or " : other_way, way.package, way.line));
}

void refuse_foreign(const std::filesystem::path& path, std::string_view bytes) {
  if (is_video(bytes)) fail_as_video(path);
  if (bytes.starts_with("TDSm")) fail_as_foreign(Foreign::tdms);
  if (is_dicom(bytes))
    fail_as_foreign(Foreign::dicom, fmt::format("for an MR series, convert its folder:\n  {}\nor ",
                                                dcm2niix_line(path.parent_path())));
  if (is_miniseed(bytes)) fail_as_foreign(Foreign::miniseed);
  if (bytes.starts_with("\x1f\x8b")) throw InputError("is compressed with gzip; unpack it first");
  if (bytes.starts_with("version https://git-lfs"))
    throw InputError("is a Git LFS pointer; run git lfs pull");
  if (bytes.starts_with("Octave-1-")) throw InputError("is in Octave's binary format; save it with -v7");
}

}  // namespace sdpinn
