// The libraries behind these readers take a file, so the bytes are put in one that lies in memory.
#include <sys/mman.h>
#include <unistd.h>

#include "common/files/formats/images/frame_names.hpp"
#include "common/files/formats/images/frames_contents.hpp"
#include "common/files/formats/images/picture.hpp"
#include "common/files/formats/images/stack_plan.hpp"
#include "common/text.hpp"
#include "tests/fuzz/harness.hpp"

namespace {

void load_small_arrays(const sdpinn::Contents& contents) {
  constexpr std::size_t most_values = 100'000;
  for (const sdpinn::Variable& variable : contents.variables) {
    const std::size_t size = sdpinn::checked_size(variable.shape, variable.name);
    if (size > most_values) continue;
    if (variable.load(sdpinn::whole(variable.shape), sdpinn::Part::real).size() != size)
      throw std::logic_error("the values do not fit the shape");
    if (variable.gaps) variable.gaps(sdpinn::whole(variable.shape));
  }
}

void order_as_frames(std::string_view lines) {
  const std::vector<std::string> names = sdpinn::split(lines, '\n');
  std::vector<std::string> warnings;
  if (sdpinn::places_in_time(sdpinn::in_natural_order({names.begin(), names.end()}, warnings), warnings)
          .size() != names.size())
    throw std::logic_error("a frame has no place");
}

}  // namespace

void sdpinn::fuzz(std::string_view bytes) {
  static const int file = memfd_create("image", 0);
  const std::filesystem::path path = "/proc/self/fd/" + std::to_string(file);
  if (ftruncate(file, 0) != 0 || pwrite(file, bytes.data(), bytes.size(), 0) != std::ssize(bytes))
    throw std::runtime_error("cannot write the file");
  if (is_tiff(bytes)) return load_small_arrays(tiff_contents(path, bytes));
  if (is_png(bytes) || is_jpeg(bytes)) return load_small_arrays(frames_contents({path, path}));
  if (is_nifti(path)) return load_small_arrays(nifti_contents(path));
  if (!ome_plan(std::string(bytes), 12, 1) && !bytes.empty()) order_as_frames(bytes);
}
