// Checked reads from the bytes of a binary file.
#pragma once

#include <cstdint>
#include <string_view>

#include "sdpinn/data.hpp"

namespace sdpinn {

// Deflate never shrinks data by more than this, which bounds what a small file can hold.
constexpr std::size_t max_deflate_ratio = 1032;

[[noreturn]] inline void fail_as_damaged() {
  throw InputError("is truncated or damaged; copy or save it again");
}

inline std::string_view slice(std::string_view bytes, std::uint64_t at, std::uint64_t length) {
  if (at > bytes.size() || length > bytes.size() - at) fail_as_damaged();
  return bytes.substr(at, length);
}

inline std::uint64_t unsigned_at(std::string_view bytes, std::uint64_t at, std::size_t width,
                                 bool big_endian = false) {
  const std::string_view field = slice(bytes, at, width);
  std::uint64_t value = 0;
  for (std::size_t i = 0; i < width; ++i) {
    value = value << 8U | static_cast<unsigned char>(field[big_endian ? i : width - 1 - i]);
  }
  return value;
}

}  // namespace sdpinn
