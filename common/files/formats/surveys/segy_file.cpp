#include "common/files/formats/surveys/segy_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <tuple>
#include <utility>

#include "common/files/arrays/numbers.hpp"

namespace sdpinn {
namespace {

constexpr std::size_t text_record = 3200, file_header = 3600, trace_header = 240, tape_label = 128;

// Positions in the binary header, in a trace's header and in its first extension.
namespace binary_at {
constexpr std::size_t samples = 3221, format = 3225, long_samples = 3269, order_mark = 3297, revision = 3501,
                      text_records = 3505, extensions = 3507, traces = 3513, first_trace = 3521,
                      trailers = 3529;
}
constexpr std::size_t samples_at = 115, interval_at = 117, long_samples_at = 137, extensions_at = 157,
                      name_at = 233;

// The letters, digits and brackets of a text in ASCII or EBCDIC, in lower case.
std::string letters_of(std::string_view text, bool is_ebcdic) {
  constexpr std::array<std::tuple<int, int, char>, 9> ebcdic{{{0x81, 9, 'a'},
                                                              {0x91, 9, 'j'},
                                                              {0xA2, 8, 's'},
                                                              {0xC1, 9, 'a'},
                                                              {0xD1, 9, 'j'},
                                                              {0xE2, 8, 's'},
                                                              {0xF0, 10, '0'},
                                                              {0x4D, 1, '('},
                                                              {0x5D, 1, ')'}}};
  constexpr std::array<std::tuple<int, int, char>, 4> ascii{
      {{'a', 26, 'a'}, {'A', 26, 'a'}, {'0', 10, '0'}, {'(', 2, '('}}};
  std::string letters;
  const auto translate = [&](const auto& runs) {
    for (const unsigned char code : text) {
      for (const auto& [first, count, letter] : runs) {
        if (code >= first && code < first + count) letters += static_cast<char>(letter + code - first);
      }
    }
  };
  is_ebcdic ? translate(ebcdic) : translate(ascii);
  return letters;
}

bool says(std::string_view text, std::string_view letters) {
  return letters_of(text, false).find(letters) != std::string::npos ||
         letters_of(text, true).find(letters) != std::string::npos;
}

bool begins_a_stanza(std::string_view text) { return text.starts_with("((") || text.starts_with("\x4D\x4D"); }

// The revision's two bytes are the major and the minor number. Little-endian writers often swap them.
std::pair<int, int> revision_of(const SegyHeader& binary) {
  const auto first = static_cast<int>(binary.natural(binary_at::revision, 1)),
             second = static_cast<int>(binary.natural(binary_at::revision + 1, 1));
  const int major = std::max(first, second);
  return major > 2 ? std::pair(0, 0) : std::pair(major, std::min(first, second));
}

class TraceFinder {
 public:
  TraceFinder(std::string_view bytes, SegyFile& file) : bytes_(bytes), file_(file) {
    const SegyHeader& binary = file.binary;
    samples_ = binary.natural(binary_at::samples, 2);
    if (const std::size_t more = binary.natural(binary_at::long_samples, 4);
        more > 0 && (file.revision == 2 || samples_ == 0))
      samples_ = more;
    if (file.revision < 2) return;
    // Revision 2.0 gives this count four bytes, and 2.1 the first two of them.
    extensions_ = binary.natural(binary_at::extensions, 2);
    if (extensions_ == 0 && revision_of(binary).second == 0)
      extensions_ = binary.natural(binary_at::extensions, 4) % 65536;
    trailers_ = binary.integer(binary_at::trailers, 4);
    count_ = binary.natural(binary_at::traces, 8);
  }

  // The binary header and each trace's header both state a trace's length, and either may be wrong. The
  // lengths with which the traces exactly fill the file are taken.
  bool find_from(std::size_t start) {
    if (start >= bytes_.size()) return false;
    std::vector<SegyTrace> fixed = walk(start, false);
    const auto is_like_first = [&](const SegyTrace& trace) {
      return own_samples(trace) == own_samples(fixed[0]);
    };
    if (fixed.empty() || !std::ranges::all_of(fixed, is_like_first)) file_.traces = walk(start, true);
    if (file_.traces.empty()) file_.traces = std::move(fixed);
    if (!file_.traces.empty()) name_disagreements();
    return !file_.traces.empty();
  }

 private:
  static std::size_t own_samples(const SegyTrace& trace) {
    const std::size_t more = trace.extension.natural(long_samples_at, 4);
    return more > 0 ? more : trace.header.natural(samples_at, 2);
  }

  bool is_the_end(std::string_view rest, std::size_t traces) const {
    if (rest.empty()) return true;
    if (rest.size() % text_record != 0) return false;
    return trailers_ > 0 ? std::cmp_equal(rest.size() / text_record, trailers_)
                         : file_.revision == 2 &&
                               ((count_ > 0 && traces == count_) || (trailers_ < 0 && begins_a_stanza(rest)));
  }

  // Empty unless the traces end where they should.
  std::vector<SegyTrace> walk(std::size_t start, bool by_own_lengths) const {
    std::vector<SegyTrace> traces;
    for (std::string_view rest = bytes_.substr(start); !is_the_end(rest, traces.size());) {
      if (rest.size() < trace_header * (extensions_ > 0 ? 2 : 1)) return {};
      SegyTrace trace{{rest.substr(0, trace_header), file_.order}, {}, {}};
      if (extensions_ > 0 && says(rest.substr(trace_header + name_at - 1, 8), "seg00001"))
        trace.extension = {rest.substr(trace_header, trace_header), file_.order};
      const std::size_t own_extensions = trace.extension.natural(extensions_at, 2);
      const std::size_t headers = trace_header * (1 + (own_extensions > 0 ? own_extensions : extensions_));
      const std::size_t samples = by_own_lengths && own_samples(trace) > 0 ? own_samples(trace) : samples_;
      const std::size_t size = samples * file_.sample_bytes();
      if (size == 0 || rest.size() < headers + size) return {};
      trace.data = rest.substr(headers, size);
      rest.remove_prefix(headers + size);
      traces.push_back(trace);
    }
    return traces;
  }

  void name_disagreements() const {
    const SegyTrace& first = file_.traces.front();
    const std::size_t found = first.data.size() / file_.sample_bytes(), own = own_samples(first);
    const bool are_alike = std::ranges::all_of(
        file_.traces, [&](const SegyTrace& trace) { return trace.data.size() == first.data.size(); });
    if (are_alike && samples_ > 0 && own > 0 && own != samples_ && samples_ <= 65535)
      file_.warnings.push_back(
          fmt::format("its binary header gives a trace {} samples, and the traces' own headers {}; {} fits "
                      "the file's size",
                      samples_, own, found));
    if (count_ > 0 && count_ != file_.traces.size())
      file_.warnings.push_back(fmt::format("its binary header counts {} traces, but it holds {}{}", count_,
                                           file_.traces.size(),
                                           count_ > file_.traces.size() ? ", so it may be truncated" : ""));
  }

  std::string_view bytes_;
  SegyFile& file_;
  std::size_t samples_ = 0, extensions_ = 0, count_ = 0;
  std::int64_t trailers_ = 0;
};

// The offsets at which the traces may begin, the most authoritative first. Before revision 1 the count of
// text records was unassigned.
std::vector<std::size_t> starts_of(std::string_view bytes, const SegyFile& file) {
  std::vector<std::size_t> starts;
  if (const std::size_t stated = file.binary.natural(binary_at::first_trace, 8);
      file.revision == 2 && stated >= file_header)
    starts.push_back(stated);
  const std::int64_t records = file.binary.integer(binary_at::text_records, 2);
  if (records > 0) starts.push_back(file_header + records * text_record);
  for (std::size_t at = file_header; records == -1 && at < bytes.size(); at += text_record) {
    if (!says(bytes.substr(at, 80), "endtext))")) continue;
    starts.push_back(at + text_record);
    break;
  }
  if (records <= 0 || file.revision == 0) starts.push_back(file_header);
  return starts;
}

std::optional<SegyFile> with_file_header(std::string_view bytes) {
  if (bytes.size() > tape_label && (bytes.substr(4, 2) == "SY" || bytes.substr(4, 2) == "\xE2\xE8") &&
      says(bytes.substr(9, 6), "record"))
    bytes.remove_prefix(tape_label);
  if (bytes.size() < file_header) return std::nullopt;
  const bool swaps_pairs = bytes.substr(binary_at::order_mark - 1, 4) == "\2\1\4\3";
  for (const ByteOrder order : {ByteOrder::big, swaps_pairs ? ByteOrder::swapped_pairs : ByteOrder::little}) {
    const SegyHeader binary{bytes.substr(0, file_header), order};
    SegyFile file{binary, revision_of(binary).first, static_cast<int>(binary.natural(binary_at::format, 2)),
                  order};
    if (file.format == 0 || file.format > 16) continue;
    TraceFinder finder(bytes, file);
    for (const std::size_t start : starts_of(bytes, file)) {
      if (!finder.find_from(start)) continue;
      for (std::size_t at = file_header; at < start && file.revision == 2; at += text_record) {
        if (!says(bytes.substr(at, 80), "((seglayout")) continue;
        file.warnings.emplace_back(
            "it maps its trace headers in a Layout stanza, which is not read; they are taken to be the "
            "standard's");
        break;
      }
      return file;
    }
    // The text header's lines begin with a C, in EBCDIC or ASCII. Text itself has no run of zero bytes.
    const bool has_text = (bytes[0] == '\xC3' || bytes[0] == 'C') && bytes[80] == bytes[0];
    if (has_text || binary.bytes.find(std::string(100, '\0'), text_record) != std::string_view::npos)
      return file;
  }
  return std::nullopt;
}

std::optional<SegyFile> as_seismic_unix(std::string_view bytes) {
  // Text has no zero bytes, and in UTF-16 no four in a row. A trace's header has many.
  if (bytes.substr(0, trace_header).find(std::string(8, '\0')) == std::string_view::npos) return std::nullopt;
  std::optional<SegyFile> best;
  for (const ByteOrder order : {ByteOrder::little, ByteOrder::big}) {
    const SegyHeader all{bytes, order};
    const std::size_t samples = all.natural(samples_at, 2), interval = all.natural(interval_at, 2),
                      size = trace_header + 4 * samples;
    const bool repeats = all.natural(size + interval_at, 2) == interval &&
                         (all.natural(size + samples_at, 2) == samples ||
                          (interval > 0 && all.natural(size + samples_at, 2) > 0));
    if (samples < 2 || !(repeats || bytes.size() == size)) continue;
    SegyFile file{{}, 0, 5, order};
    const bool fills = TraceFinder(bytes, file).find_from(0);
    if (!fills && all.natural(size + samples_at, 2) != samples) continue;
    // A count such as 257 reads the same both ways, and then a round interval decides.
    if (!best || (fills && (best->traces.empty() || interval % 5 == 0))) best = std::move(file);
  }
  return best;
}

// IBM's hexadecimal float. The fraction need not be normalised, though some converters assume that it is.
double from_ibm(std::uint32_t bits) {
  const double size = std::ldexp(bits & 0xFFFFFFU, 4 * (static_cast<int>(bits >> 24U & 127U) - 64) - 24);
  return bits >> 31U != 0 ? -size : size;
}

// By the format's code. The kind 'b' is IBM's float, and 'g' an integer with a gain.
constexpr std::array<NumberType, 17> sample_types{{{},
                                                   {'b', 4},
                                                   {'i', 4},
                                                   {'i', 2},
                                                   {'g', 4},
                                                   {'f', 4},
                                                   {'f', 8},
                                                   {'i', 3},
                                                   {'i', 1},
                                                   {'i', 8},
                                                   {'u', 4},
                                                   {'u', 2},
                                                   {'u', 8},
                                                   {},
                                                   {},
                                                   {'u', 3},
                                                   {'u', 1}}};

}  // namespace

std::uint64_t SegyHeader::natural(std::size_t position, std::size_t width) const {
  if (position - 1 + width > bytes.size()) return 0;
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < width; ++i) {
    const std::size_t at = order == ByteOrder::little                            ? width - 1 - i
                           : order == ByteOrder::swapped_pairs && width % 2 == 0 ? i ^ 1U
                                                                                 : i;
    value = value << 8U | static_cast<unsigned char>(bytes[position - 1 + at]);
  }
  return value;
}

std::int64_t SegyHeader::integer(std::size_t position, std::size_t width) const {
  const std::size_t unused = 64 - 8 * width;
  return static_cast<std::int64_t>(natural(position, width) << unused) >> unused;
}

double SegyHeader::real(std::size_t position, std::size_t width) const {
  const std::uint64_t bits = natural(position, width);
  const double value =
      width == 4 ? std::bit_cast<float>(static_cast<std::uint32_t>(bits)) : std::bit_cast<double>(bits);
  return std::abs(value) < 1e100 ? value : 0;
}

std::size_t SegyFile::sample_bytes() const { return sample_types.at(format).width; }

std::vector<double> SegyFile::decode(std::string_view data) const {
  NumberType type = sample_types.at(format);
  type.big_endian = order != ByteOrder::little;
  const SegyHeader words{data, order};
  std::vector<double> values;
  if (type.kind == 'b' || type.width == 3) {
    for (std::size_t at = 1; at < data.size(); at += type.width) {
      values.push_back(type.kind == 'b'   ? from_ibm(words.natural(at, 4))
                       : type.kind == 'i' ? static_cast<double>(words.integer(at, 3))
                                          : static_cast<double>(words.natural(at, 3)));
    }
    return values;
  }
  if (order != ByteOrder::swapped_pairs || type.width == 1) return type.decode(data);
  std::string swapped(data);
  for (std::size_t at = 0; at + 1 < swapped.size(); at += 2) std::swap(swapped[at], swapped[at + 1]);
  return type.decode(swapped);
}

std::optional<SegyFile> open_segy(std::string_view bytes) {
  std::optional<SegyFile> as_unix = as_seismic_unix(bytes);
  if (as_unix && !as_unix->traces.empty()) return as_unix;
  std::optional<SegyFile> as_segy = with_file_header(bytes);
  return as_segy ? std::move(as_segy) : std::move(as_unix);
}

}  // namespace sdpinn
