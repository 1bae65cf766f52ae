#include "common/files/formats/zip.hpp"

#include <zip.h>

#include <algorithm>

#include "common/files/arrays/bytes.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

std::shared_ptr<zip_t> open_archive(std::string_view bytes) {
  zip_source_t* source = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
  if (source == nullptr) throw std::bad_alloc();
  // An archive that opens owns its source.
  if (zip_t* archive = zip_open_from_source(source, ZIP_RDONLY, nullptr)) return {archive, zip_discard};
  zip_source_free(source);
  fail_as_damaged();
}

}  // namespace

std::vector<ZipMember> zip_members(std::string_view bytes) {
  const std::shared_ptr<zip_t> archive = open_archive(bytes);
  std::vector<ZipMember> members;
  for (zip_int64_t index = 0; index < zip_get_num_entries(archive.get(), 0); ++index) {
    zip_stat_t entry{};
    if (zip_stat_index(archive.get(), index, ZIP_FL_ENC_RAW, &entry) != 0) fail_as_damaged();
    const bool is_stored = entry.comp_method == ZIP_CM_STORE;
    if (entry.encryption_method != ZIP_EM_NONE || (!is_stored && entry.comp_method != ZIP_CM_DEFLATE))
      throw InputError(in_quotes(entry.name) +
                       " is encrypted, or compressed in a way that NumPy does not use; unpack it");
    // Memory is allocated by the stated size, so that size must be plausible.
    if (entry.comp_size > bytes.size() || entry.size > entry.comp_size * (is_stored ? 1 : max_deflate_ratio))
      fail_as_damaged();
    members.push_back({entry.name, archive, entry.index, entry.size});
  }
  return members;
}

std::string unzip(const ZipMember& member, std::uint64_t limit) {
  const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
      zip_fopen_index(member.archive.get(), member.index, 0), zip_fclose);
  if (!file) fail_as_damaged();
  std::string bytes(std::min(limit, member.size), '\0');
  constexpr std::size_t most_at_once = 1U << 30U;  // zlib counts a call's bytes in 32 bits
  for (std::size_t done = 0; done < bytes.size();) {
    const zip_int64_t count =
        zip_fread(file.get(), bytes.data() + done, std::min(most_at_once, bytes.size() - done));
    if (count <= 0) fail_as_damaged();
    done += count;
  }
  // libzip compares the checksum when a read meets the member's end.
  if (char beyond = 0; bytes.size() == member.size && zip_fread(file.get(), &beyond, 1) != 0)
    fail_as_damaged();
  return bytes;
}

}  // namespace sdpinn
