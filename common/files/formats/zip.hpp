// As much of the ZIP format as NumPy writes: stored and deflated members, with ZIP64's sizes.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace sdpinn {

struct ZipMember {
  std::string name;
  std::string_view packed;  // points into the archive
  std::uint64_t size = 0, checksum = 0;
  bool deflated = false;
};

std::vector<ZipMember> zip_members(std::string_view archive);

// The first `limit` bytes. When that is the whole member, its checksum is verified.
std::string unzip(const ZipMember& member, std::uint64_t limit);

}  // namespace sdpinn
