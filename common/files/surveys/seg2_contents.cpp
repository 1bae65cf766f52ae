// SEG-2 (Pullan, Geophysics 55, 1990): a table of pointers to traces, each with keywords in text and then its
// samples.
#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "common/files/bytes.hpp"
#include "common/files/formats.hpp"
#include "common/files/numbers.hpp"
#include "common/files/surveys/gather.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

constexpr std::size_t fixed_header = 32, trace_mark = 0x4422;
constexpr std::size_t packed_format = 3, packed_samples = 4, packed_bytes = 10;

using Keywords = std::map<std::string, std::vector<double>>;

// Each string begins with the distance to the next. Only those that go on with numbers matter here.
Keywords keywords_in(std::string_view block, bool big_endian) {
  Keywords keywords;
  for (std::size_t at = 0; at + 2 <= block.size();) {
    const std::size_t length = unsigned_at(block, at, 2, big_endian);
    if (length <= 2) break;
    std::string text(block.substr(at + 2, length - 2));
    std::ranges::replace_if(
        text, [](char letter) { return letter < ' '; }, ' ');
    const std::vector<std::string_view> words = words_of(text);
    for (std::size_t k = 1; k < words.size(); ++k) {
      const std::optional<double> value = parse_number(replace_all(std::string(words[k]), ",", "."));
      if (!value || !std::isfinite(*value)) break;
      keywords[lower_case(words[0])].push_back(*value);
    }
    at += length;
  }
  return keywords;
}

struct Trace {
  std::string_view data;
  std::size_t samples = 0, format = 0;
  Keywords keywords;

  double number(const char* keyword, double fallback) const {
    return keywords.contains(keyword) ? keywords.at(keyword).front() : fallback;
  }
};

NumberType type_of(std::size_t format, bool big_endian) {
  constexpr std::array<NumberType, 5> types{{{'i', 2}, {'i', 4}, {'i', 2}, {'f', 4}, {'f', 8}}};
  if (format < 1 || format > types.size()) fail_as_damaged();
  return {types[format - 1].kind, types[format - 1].width, big_endian};
}

Trace trace_at(std::string_view bytes, std::size_t at, bool big_endian) {
  const auto number = [&](std::size_t offset, std::size_t width) {
    return unsigned_at(bytes, at + offset, width, big_endian);
  };
  const std::size_t header = number(2, 2), samples = number(8, 4), format = number(12, 1);
  if (number(0, 2) != trace_mark || header < fixed_header) fail_as_damaged();
  const std::size_t size = format == packed_format
                               ? (samples + packed_samples - 1) / packed_samples * packed_bytes
                               : samples * type_of(format, big_endian).width;
  return {slice(bytes, at + header, size), samples, format,
          keywords_in(slice(bytes, at + fixed_header, header - fixed_header), big_endian)};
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

}  // namespace

Contents seg2_contents(std::string_view bytes) {
  const bool big_endian = bytes.starts_with('\x3a');
  std::vector<Trace> traces;
  std::size_t used = 0;
  for (std::size_t k = 0; k < unsigned_at(bytes, 6, 2, big_endian); ++k) {
    const std::size_t at = unsigned_at(bytes, fixed_header + 4 * k, 4, big_endian);
    traces.push_back(trace_at(bytes, at, big_endian));
    // Traces that overlap would let a small file stand for a huge array.
    used += traces.back().data.data() + traces.back().data.size() - &bytes[at];
    if (used > bytes.size()) fail_as_damaged();
  }
  if (traces.empty()) throw InputError("is a SEG-2 file without traces");
  const auto differ_in = [&](const char* keyword) {
    return std::ranges::any_of(
        traces, [&](const Trace& trace) { return trace.number(keyword, 0) != traces[0].number(keyword, 0); });
  };
  if (differ_in("sample_interval"))
    throw InputError("its traces differ in their SAMPLE_INTERVAL; save those of one interval");
  Gather gather;
  for (const Trace& trace : traces) {
    TraceHeader& header = gather.headers.emplace_back();
    header.samples = trace.samples;
    header.shot = static_cast<long>(std::clamp(trace.number("shot_sequence_number", 0), -1e9, 1e9));
    if (const auto place = trace.keywords.find("receiver_location"); place != trace.keywords.end())
      std::copy_n(place->second.begin(), std::min(place->second.size(), header.place.size()),
                  header.place.begin());
  }
  // The unit of the field does not matter, so long as all traces have the same.
  gather.load = [traces, big_endian, descales = differ_in("descaling_factor")](std::size_t k, Part) {
    std::vector<double> values = samples_of(traces[k], big_endian);
    for (double& value : values) value *= descales ? traces[k].number("descaling_factor", 1) : 1;
    return values;
  };
  Contents contents;
  contents.format = Contents::Format::seg2;
  add_gather(gather, contents);
  if (const double dt = traces[0].number("sample_interval", 0); dt > 0)
    contents.variables.push_back(in_memory("dt", {}, {dt}));
  if (differ_in("delay"))
    contents.warnings.emplace_back("its traces begin at different times, and are taken as if they did not");
  return contents;
}

}  // namespace sdpinn
