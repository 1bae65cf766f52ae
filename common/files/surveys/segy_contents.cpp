// SEG-Y and Seismic Unix, which is SEG-Y without its file header, through segyio.
#include <fmt/format.h>
#include <segyio/segy.h>

#include <algorithm>
#include <bit>
#include <memory>
#include <optional>
#include <set>

#include "common/files/bytes.hpp"
#include "common/files/formats.hpp"
#include "common/files/numbers.hpp"
#include "common/files/surveys/gather.hpp"

namespace sdpinn {
namespace {

constexpr std::size_t file_header = SEGY_TEXT_HEADER_SIZE + SEGY_BINARY_HEADER_SIZE;

struct Framing {
  bool big_endian = true;
  int format = SEGY_IEEE_FLOAT_4_BYTE;
  std::size_t first_trace = 0, samples = 0, microseconds = 0;

  NumberType type() const {
    const bool is_real = format == SEGY_IBM_FLOAT_4_BYTE || format == SEGY_IEEE_FLOAT_4_BYTE;
    return {is_real ? 'f' : 'i',
            format == SEGY_SIGNED_SHORT_2_BYTE  ? 2U
            : format == SEGY_SIGNED_CHAR_1_BYTE ? 1U
                                                : 4U,
            std::endian::native == std::endian::big};
  }
  std::size_t trace_bytes() const { return SEGY_TRACE_HEADER_SIZE + samples * type().width; }
  bool fills(std::size_t size) const {
    return size > first_trace && (size - first_trace) % trace_bytes() == 0;
  }
};

// Byte positions count from 1 in the standard.
std::size_t word_at(std::string_view bytes, std::size_t position, bool big_endian) {
  return position + 1 > bytes.size() ? 0 : unsigned_at(bytes, position - 1, 2, big_endian);
}

std::optional<Framing> segy_framing(std::string_view bytes) {
  constexpr std::size_t last_format = 16;
  for (const bool big_endian : {true, false}) {
    const auto word = [&](std::size_t position) { return word_at(bytes, position, big_endian); };
    const std::size_t format = word(SEGY_BIN_FORMAT), extended = word(SEGY_BIN_EXT_HEADERS);
    if (format == 0 || format > last_format) continue;
    Framing framing{big_endian, static_cast<int>(format),
                    file_header + (extended < 1000 ? extended : 0) * SEGY_TEXT_HEADER_SIZE,
                    word(SEGY_BIN_SAMPLES), word(SEGY_BIN_INTERVAL)};
    if (framing.samples == 0) framing.samples = word(framing.first_trace + SEGY_TR_SAMPLE_COUNT);
    if (framing.microseconds == 0) framing.microseconds = word(framing.first_trace + SEGY_TR_SAMPLE_INTER);
    // The text header's lines begin with a C, in EBCDIC or ASCII.
    const bool has_text = (bytes[0] == '\xC3' || bytes[0] == 'C') && bytes[80] == bytes[0];
    if (framing.samples > 0 && (has_text || framing.fills(bytes.size()))) return framing;
  }
  return std::nullopt;
}

std::optional<Framing> unix_framing(std::string_view bytes) {
  // Text has no zero bytes, and in UTF-16 no four in a row. A trace's header has many.
  if (bytes.substr(0, SEGY_TRACE_HEADER_SIZE).find(std::string(8, '\0')) == std::string_view::npos)
    return std::nullopt;
  std::optional<Framing> best;
  for (const bool big_endian : {false, true}) {
    const auto word = [&](std::size_t position) { return word_at(bytes, position, big_endian); };
    const Framing framing{big_endian, SEGY_IEEE_FLOAT_4_BYTE, 0, word(SEGY_TR_SAMPLE_COUNT),
                          word(SEGY_TR_SAMPLE_INTER)};
    const bool repeats = word(framing.trace_bytes() + SEGY_TR_SAMPLE_COUNT) == framing.samples &&
                         word(framing.trace_bytes() + SEGY_TR_SAMPLE_INTER) == framing.microseconds;
    if (framing.samples < 2 || !(repeats || bytes.size() == framing.trace_bytes())) continue;
    // A count such as 257 reads the same both ways, and then a round interval decides.
    if (!best ||
        (framing.fills(bytes.size()) && (!best->fills(bytes.size()) || framing.microseconds % 5 == 0)))
      best = framing;
  }
  return best;
}

class SegyFile {
 public:
  SegyFile(const std::filesystem::path& path, const Framing& framing)
      : file_(segy_open(path.c_str(), "rb"), segy_close), framing_(framing) {
    if (!file_ ||
        segy_set_format(file_.get(), framing.format | (framing.big_endian ? SEGY_MSB : SEGY_LSB)) != SEGY_OK)
      fail_as_damaged();
  }

  struct Header {
    std::array<char, SEGY_TRACE_HEADER_SIZE> bytes{};

    double operator[](int field) const {
      std::int32_t value = 0;
      segy_get_field(bytes.data(), field, &value);
      return value;
    }
    // A negative scalar divides.
    std::array<double, 3> place(int x, int y) const {
      const double scalar = (*this)[SEGY_TR_SOURCE_GROUP_SCALAR];
      const auto scaled = [&](int field) {
        return scalar < 0 ? (*this)[field] / -scalar : (*this)[field] * std::max(scalar, 1.0);
      };
      return {scaled(x), scaled(y), 0};
    }
  };

  Header header(std::size_t trace) const {
    Header header;
    if (segy_traceheader(file_.get(), static_cast<int>(trace), header.bytes.data(), first_trace(),
                         data_bytes()) != SEGY_OK)
      fail_as_damaged();
    return header;
  }

  std::vector<double> samples(std::size_t trace) const {
    std::string bytes(data_bytes(), '\0');
    if (segy_readtrace(file_.get(), static_cast<int>(trace), bytes.data(), first_trace(), data_bytes()) !=
        SEGY_OK)
      fail_as_damaged();
    segy_to_native(framing_.format, static_cast<long long>(framing_.samples), bytes.data());
    return framing_.type().decode(bytes);
  }

 private:
  long first_trace() const { return static_cast<long>(framing_.first_trace); }
  int data_bytes() const { return static_cast<int>(framing_.trace_bytes() - SEGY_TRACE_HEADER_SIZE); }

  std::unique_ptr<segy_file, decltype(&segy_close)> file_;
  Framing framing_;
};

using Headers = std::vector<SegyFile::Header>;

// The receivers' own coordinates, or failing those the midpoints' or the offsets.
std::vector<std::array<double, 3>> places_of(const Headers& headers) {
  std::vector<std::array<double, 3>> places;
  for (const int field : {SEGY_TR_GROUP_X, SEGY_TR_CDP_X, SEGY_TR_OFFSET}) {
    places.clear();
    for (const auto& header : headers)
      places.push_back(field == SEGY_TR_OFFSET ? std::array{header[field], 0.0, 0.0}
                                               : header.place(field, field + 4));
    if (std::ranges::count(places, places.front()) < std::ssize(places)) break;
  }
  return places;
}

// Traces that run through every inline and crossline once are a cube, whatever its bearing.
bool add_cube(const Headers& headers, const Gather& gather, Contents& contents) {
  for (const auto& [slow, fast] :
       {std::pair(SEGY_TR_INLINE, SEGY_TR_CROSSLINE), std::pair(SEGY_TR_CROSSLINE, SEGY_TR_INLINE)}) {
    std::size_t width = 1;
    while (width < headers.size() && headers[width][slow] == headers[0][slow]) ++width;
    bool is_cube = width > 1 && width < headers.size() && headers.size() % width == 0 &&
                   headers[0][fast] != headers[1][fast];
    for (std::size_t i = 0; is_cube && i < headers.size(); ++i)
      is_cube =
          headers[i][slow] == headers[i - i % width][slow] && headers[i][fast] == headers[i % width][fast];
    if (!is_cube) continue;
    const Shape shape{headers.size() / width, width, gather.headers[0].samples};
    const auto load = [width, load_trace = gather.load](const Slices& box, Part part) {
      std::vector<double> values;
      for (std::size_t i = 0; i < box[0].count * box[1].count; ++i) {
        const std::vector<double> trace =
            load_trace(box[0].at(i / box[1].count) * width + box[1].at(i % box[1].count), part);
        values.insert(values.end(), &trace[box[2].first], &trace[box[2].first] + box[2].count);
      }
      return values;
    };
    contents.variables.push_back({gather.name, shape, false, load, {"x", "y", "time"}});
    const auto add_spacing = [&](const char* name, std::size_t last, std::size_t steps) {
      const auto &from = gather.headers[0].place, &to = gather.headers[last].place;
      const double length = std::hypot(to[0] - from[0], to[1] - from[1]);
      if (length > 0 && !gather.in_degrees)
        contents.variables.push_back(in_memory(name, {}, {length / static_cast<double>(steps)}));
    };
    add_spacing("dx", headers.size() - width, shape[0] - 1);
    add_spacing("dy", width - 1, width - 1);
    return true;
  }
  return false;
}

}  // namespace

bool is_segy(std::string_view bytes) { return segy_framing(bytes) || unix_framing(bytes); }

Contents segy_contents(const std::filesystem::path& path, std::string_view bytes) {
  const std::optional<Framing> as_segy = segy_framing(bytes), as_unix = unix_framing(bytes);
  const bool has_header = as_segy && (!as_unix || !as_unix->fills(bytes.size()));
  const Framing framing = has_header ? *as_segy : as_unix.value();
  if (!std::set{1, 2, 3, 5, 8}.contains(framing.format)) {
    throw InputError(fmt::format(
        "is SEG-Y with samples in format {}, which segyio does not read; save it with format 1, 2, 3, 5 or 8",
        framing.format));
  }
  if (!framing.fills(bytes.size()))
    throw InputError(
        "is truncated, or its traces differ in length; copy it again, or save it with traces of one length");
  const auto file = std::make_shared<const SegyFile>(path, framing);
  Headers headers((bytes.size() - framing.first_trace) / framing.trace_bytes());
  for (std::size_t trace = 0; trace < headers.size(); ++trace) headers[trace] = file->header(trace);

  constexpr double arc_seconds = 2, degrees = 3;
  const double units = headers[0][SEGY_TR_COORD_UNITS];
  Gather gather{.headers = {},
                .load = [file](std::size_t trace, Part) { return file->samples(trace); },
                .in_degrees = units == arc_seconds || units == degrees};
  for (std::size_t trace = 0; auto place : places_of(headers)) {
    for (double& value : place) value /= units == arc_seconds ? 3600 : 1;
    gather.headers.push_back(
        {place, static_cast<long>(headers[trace++][SEGY_TR_FIELD_RECORD]), framing.samples});
  }
  Contents contents;
  contents.format = has_header ? Contents::Format::segy : Contents::Format::seismic_unix;
  // Seismic Unix keeps other things where SEG-Y has the line numbers.
  if (!has_header || !add_cube(headers, gather, contents)) add_gather(gather, contents);
  if (framing.microseconds > 0)
    contents.variables.push_back(in_memory("dt", {}, {static_cast<double>(framing.microseconds) / 1e6}));
  const auto starts_later = [&](const auto& header) {
    return header[SEGY_TR_DELAY_REC_TIME] != headers[0][SEGY_TR_DELAY_REC_TIME];
  };
  if (std::ranges::any_of(headers, starts_later))
    contents.warnings.emplace_back("its traces begin at different times, and are taken as if they did not");
  return contents;
}

}  // namespace sdpinn
