// SEG-2 (Pullan, Geophysics 55, 1990): a table of pointers to traces, each with keywords in text and then its
// samples.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <memory>

#include "common/files/arrays/bytes.hpp"
#include "common/files/arrays/numbers.hpp"
#include "common/files/formats/formats.hpp"
#include "common/files/formats/surveys/seismic.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

constexpr std::size_t fixed_header = 32, trace_mark = 0x4422;
// The format code of 20-bit samples, which are packed in groups.
constexpr std::size_t packed_format = 3;
constexpr std::size_t packed_samples = 4;  // in a group
constexpr std::size_t packed_bytes = 10;   // in a group

// A block of strings, each a keyword and its values, and each begun by the distance to the next.
class Keywords {
 public:
  Keywords(std::string_view block, bool big_endian) {
    for (std::size_t at = 0; at + 2 <= block.size();) {
      const std::size_t length = unsigned_at(block, at, 2, big_endian);
      if (length <= 2) break;
      std::string text = lower_case(block.substr(at + 2, length - 2));
      std::ranges::replace_if(
          text, [](char letter) { return letter < ' '; }, ' ');
      const std::vector<std::string_view> words = words_of(text);
      if (!words.empty()) values_.try_emplace(std::string(words[0]), words.begin() + 1, words.end());
      at += length;
    }
  }

  std::string word(const char* keyword) const {
    const auto found = values_.find(keyword);
    return found == values_.end() || found->second.empty() ? "" : found->second.front();
  }

  double number(const char* keyword, double fallback, std::size_t k = 0) const {
    const auto found = values_.find(keyword);
    if (found == values_.end() || k >= found->second.size()) return fallback;
    const double value = parse_number(replace_all(found->second[k], ",", ".")).value_or(NAN);
    return std::abs(value) < 1e30 ? value : fallback;
  }

  Place place(const char* keyword) const {
    return {number(keyword, 0), number(keyword, 0, 1), number(keyword, 0, 2)};
  }

 private:
  std::map<std::string, std::vector<std::string>> values_;
};

struct Trace {
  std::string_view data;
  std::size_t samples = 0, format = 0;
  Keywords keywords;
};

NumberType type_of(std::size_t format, bool big_endian) {
  constexpr std::array<NumberType, 5> types{{{'i', 2}, {'i', 4}, {'i', 2}, {'f', 4}, {'f', 8}}};
  if (format < 1 || format > types.size()) fail_as_damaged();
  return {types[format - 1].kind, types[format - 1].width, big_endian};
}

Trace stored_trace(std::string_view bytes, std::size_t at, bool big_endian) {
  const auto number = [&](std::size_t offset, std::size_t width) {
    return unsigned_at(bytes, at + offset, width, big_endian);
  };
  const std::size_t header = number(2, 2), samples = number(8, 4), format = number(12, 1);
  if (number(0, 2) != trace_mark || header < fixed_header) fail_as_damaged();
  const std::size_t size = format == packed_format
                               ? (samples + packed_samples - 1) / packed_samples * packed_bytes
                               : samples * type_of(format, big_endian).width;
  return {slice(bytes, at + header, size), samples, format,
          Keywords(slice(bytes, at + fixed_header, header - fixed_header), big_endian)};
}

// A word of four exponents is followed by their four mantissas, in ones' complement.
std::vector<double> samples_of(const Trace& trace, bool big_endian) {
  std::vector<double> words = type_of(trace.format, big_endian).decode(trace.data);
  if (trace.format != packed_format) return words;
  std::vector<double> values(trace.samples);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::size_t group = i / packed_samples * (packed_samples + 1), place = i % packed_samples;
    const double mantissa = words[group + 1 + place];
    values[i] = std::ldexp(mantissa < 0 ? mantissa + 1 : mantissa,
                           static_cast<int>(words[group]) >> (4 * place) & 15);
  }
  return values;
}

SeismicTrace meaning_of(const Trace& stored) {
  using enum SeismicTrace::Use;
  const Keywords& keywords = stored.keywords;
  SeismicTrace trace;
  const std::string type = as_name(keywords.word("trace_type"));
  trace.use = type == "dead"                                                             ? dead
              : type.empty() || type.starts_with("seismic") || type.starts_with("radar") ? live
                                                                                         : auxiliary;
  // The direction is a makers' keyword, for sensors of three components.
  trace.signal = trace.use == auxiliary
                     ? replace_all(type, "_", " ")
                     : as_name(keywords.word("receiver") + " " + keywords.word("registration_direction"));
  trace.place = keywords.place("receiver_location") + Place{0, 0, keywords.number("datum", 0)};
  trace.shot = {{static_cast<long>(std::clamp(keywords.number("shot_sequence_number", 0), -1e9, 1e9)), 0},
                keywords.place("source_location")};
  trace.samples = stored.samples;
  trace.interval = std::max(keywords.number("sample_interval", 0), 0.0);
  trace.start = keywords.number("delay", 0) + keywords.number("skew", 0);
  const double descaling = keywords.number("descaling_factor", 0);
  trace.gain = (descaling != 0 ? descaling : 1) / std::max(keywords.number("stack", 1), 1.0) *
               (keywords.number("polarity", 1) < 0 ? -1 : 1);
  return trace;
}

std::string unit_of_file(const Keywords& keywords, std::vector<std::string>& warnings) {
  const std::string stated = replace_all(keywords.word("units"), "metre", "meter");
  for (const auto& [name, symbol] :
       {std::pair("meter", "m"), {"feet", "ft"}, {"inch", "inch"}, {"centimeter", "cm"}}) {
    if (stated.starts_with(name)) return symbol;
  }
  if (!stated.empty() && stated != "none")
    warnings.push_back(fmt::format("its UNITS are {}, which is not understood, so its lengths have no unit",
                                   in_quotes(stated)));
  return {};
}

}  // namespace

Contents seg2_contents(std::string_view bytes) {
  const bool big_endian = bytes.starts_with('\x3a');
  const auto traces = std::make_shared<std::vector<Trace>>();
  std::size_t used = 0, first_trace = bytes.size();
  SeismicFile file;
  for (std::size_t k = 0; k < unsigned_at(bytes, 6, 2, big_endian); ++k) {
    const std::size_t at = unsigned_at(bytes, fixed_header + 4 * k, 4, big_endian);
    const Trace& trace = traces->emplace_back(stored_trace(bytes, at, big_endian));
    // Traces that overlap would let a small file stand for a huge array.
    used += trace.data.data() + trace.data.size() - &bytes[at];
    if (used > bytes.size()) fail_as_damaged();
    first_trace = std::min(first_trace, at);
    file.traces.push_back(meaning_of(trace));
  }
  if (traces->empty()) throw InputError("is a SEG-2 file without traces");
  Contents contents;
  contents.format = Contents::Format::seg2;
  const std::size_t strings = std::min(first_trace, fixed_header + unsigned_at(bytes, 4, 2, big_endian));
  file.units.fill(
      unit_of_file(Keywords(bytes.substr(strings, first_trace - strings), big_endian), contents.warnings));
  file.load = [traces, big_endian](std::size_t k) { return samples_of((*traces)[k], big_endian); };
  // A descaling factor includes the gain.
  file.settings.push_back({"FIXED_GAIN", [traces](std::size_t k) {
                             const Keywords& keywords = (*traces)[k].keywords;
                             return keywords.number("descaling_factor", 0) != 0
                                        ? 0
                                        : keywords.number("fixed_gain", 0);
                           }});
  for (const Trace& trace : *traces) {
    const std::string recovery = trace.keywords.word("amplitude_recovery");
    if (recovery.empty() || recovery == "none") continue;
    contents.warnings.push_back(fmt::format(
        "its amplitudes have been changed by the AMPLITUDE_RECOVERY {}, so the damping will be wrong",
        in_quotes(recovery)));
    break;
  }
  add_signals(file, contents);
  return contents;
}

}  // namespace sdpinn
