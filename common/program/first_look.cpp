#include "common/program/first_look.hpp"

#include <fmt/format.h>
#include <unistd.h>
#include <zlib.h>

#include "common/figures/recording_report.hpp"
#include "common/files/atomic_file.hpp"
#include "common/files/input_log.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

constexpr int most_first_looks = 9;               // names that are tried
constexpr std::size_t png_end_bytes = 12;         // the chunk that closes a PNG file
constexpr std::size_t largest_look = 50'000'000;  // bytes; no picture of maps comes near it

std::uint32_t crc_of(std::string_view bytes) {
  return crc32_z(0, reinterpret_cast<const Bytef*>(bytes.data()), bytes.size());
}

std::string big_endian(std::uint32_t value) {
  std::string bytes;
  for (const unsigned shift : {24U, 16U, 8U, 0U}) bytes += static_cast<char>(value >> shift);
  return bytes;
}

// A PNG comment with the checksum of all before it, which no longer holds once someone has edited the
// picture.
std::string mark_after(std::string_view start) {
  const std::string text = fmt::format("Comment{}sdpinn first look {:08x}", '\0', crc_of(start));
  return big_endian(text.size()) + "tEXt" + text + big_endian(crc_of("tEXt" + text));
}

bool is_first_look(const std::filesystem::path& path) {
  std::error_code error;
  if (!is_regular_file(symlink_status(path, error)) || file_size(path, error) > largest_look ||
      InputLog::find(path) || access(path.c_str(), R_OK) != 0)
    return false;
  const InputLog::Pause probing;
  const std::string png = read_file(path);
  const std::size_t tail = mark_after("").size() + png_end_bytes;
  return png.size() > tail &&
         png.substr(png.size() - tail).starts_with(mark_after(png.substr(0, png.size() - tail)));
}

}  // namespace

std::filesystem::path FirstLook::name(int number) const {
  return fmt::format("{}.first-look{}.png", output_.string(), number > 1 ? fmt::format("-{}", number) : "");
}

void FirstLook::draw(const Recovery& recovery, const Dataset& dataset) const {
  try {
    remove();
    int number = 1;
    for (std::error_code ignored; exists(symlink_status(name(number), ignored));) {
      if (++number > most_first_looks) throw std::runtime_error("other files have its names");
    }
    std::string png = maps_as_png(recovery, dataset);
    const std::size_t end = png.size() - png_end_bytes;
    write_text(name(number), png.insert(end, mark_after(png.substr(0, end))));
    fmt::print(stderr, "first look: {} shows the direct fit's maps until the run has ended\n",
               name(number).string());
  } catch (const std::runtime_error& error) {
    fmt::print(stderr, "warning: there is no first look: {}\n", error.what());
  }
}

void FirstLook::remove() const {
  for (int number = 1; number <= most_first_looks; ++number) {
    if (std::error_code ignored; is_first_look(name(number))) std::filesystem::remove(name(number), ignored);
  }
}

}  // namespace sdpinn
