#include "common/files/arrays/numbers.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstring>

namespace sdpinn {
namespace {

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

const Decoder* find_decoder(const NumberType& type) {
  static constexpr std::array decoders{
      decoder<Half>('f'),          decoder<float>('f'),         decoder<double>('f'),
      decoder<long double>('f'),   decoder<std::int8_t>('i'),   decoder<std::int16_t>('i'),
      decoder<std::int32_t>('i'),  decoder<std::int64_t>('i'),  decoder<std::uint8_t>('u'),
      decoder<std::uint16_t>('u'), decoder<std::uint32_t>('u'), decoder<std::uint64_t>('u')};
  for (const Decoder& candidate : decoders) {
    if (candidate.kind == type.kind && candidate.width == type.width) return &candidate;
  }
  return nullptr;
}

}  // namespace

bool NumberType::is_known() const { return find_decoder(*this) != nullptr; }

std::vector<double> NumberType::decode(std::string_view bytes) const {
  return find_decoder(*this)->decode(bytes, big_endian != (std::endian::native == std::endian::big));
}

}  // namespace sdpinn
