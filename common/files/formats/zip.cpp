#include "common/files/formats/zip.hpp"

#include <zlib.h>

#include <algorithm>

#include "common/files/arrays/bytes.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

constexpr std::uint64_t in_zip64_field = 0xFFFFFFFF;

struct Directory {
  std::uint64_t offset, members;
};

Directory find_directory(std::string_view archive) {
  const std::size_t end = archive.rfind("PK\5\6");
  if (end == std::string_view::npos) fail_as_damaged();
  constexpr std::size_t locator_size = 20;
  if (end >= locator_size && slice(archive, end - locator_size, 4) == "PK\6\7") {
    const std::string_view record = slice(archive, unsigned_at(archive, end - locator_size + 8, 8), 56);
    return {unsigned_at(record, 48, 8), unsigned_at(record, 32, 8)};
  }
  return {unsigned_at(archive, end + 16, 4), unsigned_at(archive, end + 10, 2)};
}

std::string_view zip64_field(std::string_view extra) {
  while (extra.size() >= 4) {
    const std::string_view field = slice(extra, 4, unsigned_at(extra, 2, 2));
    if (unsigned_at(extra, 0, 2) == 1) return field;
    extra.remove_prefix(4 + field.size());
  }
  return {};
}

// Reads the directory's entry at `at`, and moves `at` past it.
ZipMember read_entry(std::string_view archive, std::uint64_t& at) {
  const std::string_view entry = slice(archive, at, 46);
  if (!entry.starts_with("PK\1\2")) fail_as_damaged();
  const std::string_view name = slice(archive, at + entry.size(), unsigned_at(entry, 28, 2));
  const std::string_view extra = slice(archive, at + entry.size() + name.size(), unsigned_at(entry, 30, 2));
  at += entry.size() + name.size() + extra.size() + unsigned_at(entry, 32, 2);

  const std::uint64_t method = unsigned_at(entry, 10, 2);
  if ((unsigned_at(entry, 8, 2) & 1U) != 0 || (method != 0 && method != Z_DEFLATED)) {
    throw InputError(in_quotes(name) +
                     " is encrypted, or compressed in a way that NumPy does not use; unpack it");
  }
  std::uint64_t size = unsigned_at(entry, 24, 4), packed_size = unsigned_at(entry, 20, 4),
                offset = unsigned_at(entry, 42, 4), wide_at = 0;
  for (std::uint64_t* value : {&size, &packed_size, &offset}) {
    if (*value != in_zip64_field) continue;
    *value = unsigned_at(zip64_field(extra), wide_at, 8);
    wide_at += 8;
  }
  const std::string_view local = slice(archive, offset, 30);
  const std::uint64_t start = offset + local.size() + unsigned_at(local, 26, 2) + unsigned_at(local, 28, 2);
  const std::string_view packed = slice(archive, start, packed_size);
  if (!local.starts_with("PK\3\4") || size > packed.size() * (method == 0 ? 1 : max_deflate_ratio))
    fail_as_damaged();
  return {std::string(name), packed, size, unsigned_at(entry, 16, 4), method == Z_DEFLATED};
}

void inflate_into(std::string_view packed, std::string& bytes) {
  z_stream stream{};
  if (inflateInit2(&stream, -MAX_WBITS) != Z_OK) throw std::bad_alloc();
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
  stream.next_out = reinterpret_cast<Bytef*>(bytes.data());
  constexpr std::size_t chunk = 1U << 30U;  // zlib counts a call's bytes in 32 bits
  for (int status = Z_OK; status == Z_OK && stream.total_out < bytes.size();) {
    stream.avail_in = std::min(chunk, packed.size() - stream.total_in);
    stream.avail_out = std::min(chunk, bytes.size() - stream.total_out);
    status = inflate(&stream, Z_NO_FLUSH);
  }
  const bool complete = stream.total_out == bytes.size();
  inflateEnd(&stream);
  if (!complete) fail_as_damaged();
}

}  // namespace

std::vector<ZipMember> zip_members(std::string_view archive) {
  auto [at, count] = find_directory(archive);
  std::vector<ZipMember> members;
  while (members.size() < count) members.push_back(read_entry(archive, at));
  return members;
}

std::string unzip(const ZipMember& member, std::uint64_t limit) {
  std::string bytes(std::min(limit, member.size), '\0');
  if (member.deflated) {
    inflate_into(member.packed, bytes);
  } else {
    member.packed.copy(bytes.data(), bytes.size());
  }
  if (bytes.size() == member.size &&
      crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size()) != member.checksum) {
    fail_as_damaged();
  }
  return bytes;
}

}  // namespace sdpinn
