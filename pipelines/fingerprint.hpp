// A short name for some content (64-bit FNV-1a), the same on every machine.
#pragma once

#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <string_view>

#include "common/text.hpp"

namespace sdpinn::pipeline {

// Each addition ends with its length, so that "ab", "c" differs from "a", "bc".
class Fingerprint {
 public:
  Fingerprint& add(std::string_view text) {
    for (const char letter : text) add_byte(static_cast<unsigned char>(letter));
    return add_word(text.size());
  }

  Fingerprint& add_numbers(std::span<const double> values) {
    for (const double value : values)
      add_word(std::isnan(value) ? ~0ULL : std::bit_cast<std::uint64_t>(value));
    return add_word(values.size());
  }

  Fingerprint& add_file(const std::filesystem::path& path) { return add(read_file(path)); }

  std::string hex() const { return fmt::format("{:016x}", state_); }
  static bool is_hex(std::string_view text) {
    return text.size() == 16 && text.find_first_not_of("0123456789abcdef") == std::string_view::npos;
  }

 private:
  void add_byte(std::uint64_t byte) { state_ = (state_ ^ byte) * 0x100000001b3ULL; }

  Fingerprint& add_word(std::uint64_t word) {
    for (unsigned shift = 0; shift < 64; shift += 8) add_byte(word >> shift & 0xffU);
    return *this;
  }

  std::uint64_t state_ = 0xcbf29ce484222325ULL;
};

// Of the running program itself, so that changed code never shows old figures.
inline const std::string& build_fingerprint() {
  static const std::string print = Fingerprint().add_file("/proc/self/exe").hex();
  return print;
}

}  // namespace sdpinn::pipeline
