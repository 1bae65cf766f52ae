// NumPy's .npy, versions 1 to 3, and .npz, which is a ZIP archive of them.
#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstring>
#include <optional>

#include "common/files/bytes.hpp"
#include "common/files/contents.hpp"
#include "common/files/zip.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

constexpr std::size_t max_header_bytes = 1U << 17U;

struct Header {
  char kind = 0;  // NumPy's letter; 0 for records
  std::size_t width = 0, data_offset = 0;
  bool swapped = false, column_major = false;
  Shape shape;
};

// What follows `'key':` in the header's dictionary.
std::string_view value_of(std::string_view dictionary, std::string_view key) {
  const std::size_t at = dictionary.find(fmt::format("'{}'", key));
  const std::size_t colon = dictionary.find(':', at);
  if (colon == std::string_view::npos) fail_as_damaged();
  return trim(dictionary.substr(colon + 1));
}

std::size_t leading_count(std::string_view text) {
  std::size_t count = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), count).ec != std::errc()) fail_as_damaged();
  return count;
}

Shape parse_shape(std::string_view text) {
  const std::size_t end = text.find(')');
  if (!text.starts_with('(') || end == std::string_view::npos) fail_as_damaged();
  Shape shape;
  for (const std::string& length : split(text.substr(1, end - 1), ',')) {
    if (!trim(length).empty()) shape.push_back(leading_count(trim(length)));
  }
  constexpr std::size_t max_rank = 64;
  if (shape.size() > max_rank) fail_as_damaged();
  return shape;
}

Header parse_header(std::string_view bytes) {
  if (slice(bytes, 0, 6) != "\x93NUMPY") fail_as_damaged();
  const std::uint64_t major = unsigned_at(bytes, 6, 1);
  if (major < 1 || major > 3) {
    throw InputError(fmt::format("is in version {} of NumPy's format; versions 1 to 3 can be read", major));
  }
  const std::size_t length_width = major == 1 ? 2 : 4;
  const std::string dictionary = replace_all(
      std::string(slice(bytes, 8 + length_width, unsigned_at(bytes, 8, length_width))), "\"", "'");
  Header header;
  header.data_offset = 8 + length_width + dictionary.size();
  const std::string_view type = value_of(dictionary, "descr");  // such as '<f8'
  if (type.size() < 4 || type[0] != '\'') return header;
  header.kind = type[2];
  header.swapped = type[1] == (std::endian::native == std::endian::little ? '>' : '<');
  if (header.kind == 'f' || header.kind == 'i' || header.kind == 'u')
    header.width = leading_count(type.substr(3));
  header.column_major = value_of(dictionary, "fortran_order").starts_with("True");
  header.shape = parse_shape(value_of(dictionary, "shape"));
  return header;
}

struct Half {
  std::uint16_t bits;

  explicit operator double() const {
    const int exponent = bits >> 10 & 31, fraction = bits & 1023;
    double magnitude = exponent == 0 ? std::ldexp(fraction, -24) : std::ldexp(1024 + fraction, exponent - 25);
    if (exponent == 31) magnitude = fraction == 0 ? HUGE_VAL : std::nan("");
    return bits >> 15 != 0 ? -magnitude : magnitude;
  }
};

template <class T>
std::vector<double> decode(std::string_view data, bool swapped) {
  std::vector<double> values(data.size() / sizeof(T));
  std::array<char, sizeof(T)> bytes{};
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::memcpy(bytes.data(), data.data() + i * sizeof(T), sizeof(T));
    if (swapped) std::reverse(bytes.begin(), bytes.end());
    values[i] = static_cast<double>(std::bit_cast<T>(bytes));
  }
  return values;
}

struct Decoder {
  char kind;
  std::size_t width;
  std::vector<double> (*decode)(std::string_view, bool);
};

template <class T>
constexpr Decoder decoder(char kind) {
  return {kind, sizeof(T), decode<T>};
}

const Decoder* find_decoder(const Header& header) {
  static constexpr std::array decoders{
      decoder<Half>('f'),          decoder<float>('f'),         decoder<double>('f'),
      decoder<long double>('f'),   decoder<std::int8_t>('i'),   decoder<std::int16_t>('i'),
      decoder<std::int32_t>('i'),  decoder<std::int64_t>('i'),  decoder<std::uint8_t>('u'),
      decoder<std::uint16_t>('u'), decoder<std::uint32_t>('u'), decoder<std::uint64_t>('u')};
  for (const Decoder& candidate : decoders) {
    if (candidate.kind == header.kind && candidate.width == header.width) return &candidate;
  }
  return nullptr;
}

bool holds_numbers(const Header& header) { return header.kind == 'c' || find_decoder(header) != nullptr; }

std::size_t data_size(const Header& header) { return checked_size(header.shape, "the array") * header.width; }

std::vector<double> values_of(const Header& header, std::string_view bytes) {
  auto values =
      find_decoder(header)->decode(slice(bytes, header.data_offset, data_size(header)), header.swapped);
  return header.column_major ? from_column_major(header.shape, std::move(values)).values : values;
}

}  // namespace

Contents npy_contents(std::string_view bytes) {
  const Header header = parse_header(bytes);
  if (!holds_numbers(header)) {
    throw InputError("holds objects, records, text or booleans; save the field as an array of real numbers");
  }
  slice(bytes, header.data_offset, data_size(header));  // a truncated file says so before anything else
  Contents contents;
  contents.format = Contents::Format::npy;
  contents.variables.push_back(
      {"array", header.shape, header.kind == 'c', [=] { return values_of(header, bytes); }});
  return contents;
}

Contents npz_contents(std::string_view bytes) {
  Contents contents;
  contents.format = Contents::Format::npz;
  for (const ZipMember& member : zip_members(bytes)) {
    if (member.name == "[Content_Types].xml" || member.name == "content.xml") {
      throw InputError("is a spreadsheet or another office document; save the table as CSV");
    }
    if (!member.name.ends_with(".npy") || member.name.starts_with("__MACOSX/")) continue;
    const Header header = parse_header(unzip(member, max_header_bytes));
    if (!holds_numbers(header)) continue;
    const auto load = [=] {
      return values_of(header, unzip(member, header.data_offset + data_size(header)));
    };
    contents.variables.push_back(
        {member.name.substr(0, member.name.size() - 4), header.shape, header.kind == 'c', load});
  }
  if (contents.variables.empty())
    throw InputError("is a ZIP archive without NumPy arrays of numbers; unpack it");
  return contents;
}

}  // namespace sdpinn
