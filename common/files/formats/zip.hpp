// The members of a ZIP archive in memory, through libzip.
#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

struct zip;

namespace sdpinn {

struct ZipMember {
  std::string name;
  std::shared_ptr<::zip> archive;  // it points into the archive's bytes
  std::uint64_t index = 0, size = 0;
};

std::vector<ZipMember> zip_members(std::string_view bytes);

// The first `limit` bytes. When that is the whole member, its checksum is verified.
std::string unzip(const ZipMember& member, std::uint64_t limit);

}  // namespace sdpinn
