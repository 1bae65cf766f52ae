#include "simulate/scene/stored_map.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <bit>

#include "common/files/arrays/units.hpp"
#include "common/files/formats/formats.hpp"
#include "common/files/formats/images/picture.hpp"
#include "common/files/formats/table.hpp"
#include "common/files/geometry/coordinates.hpp"
#include "common/numerics/fft.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

namespace fs = std::filesystem;

// Reads a picture with x along its width. Transparent pixels become NaN.
Array<double> read_map_picture(const fs::path& path) {
  const Picture picture = read_picture(path);
  const Shape shape{picture.form.height, picture.form.width};
  Map values(shape[0] * shape[1]);
  for (std::size_t i = 0; i < values.size(); ++i) values[i] = luminance_at(picture, i);
  return transposed({shape, std::move(values)}, {1, 0});
}

const Variable* array_called(const Contents& contents, const std::string& name) {
  if ((contents.format == Contents::Format::npy || contents.format == Contents::Format::text) &&
      !contents.variables.empty())
    return &contents.variables.front();
  for (const std::string& full : {"truth/" + name, "truth." + name, name}) {
    const auto found = std::ranges::find(contents.variables, full, &Variable::name);
    if (found != contents.variables.end()) return &*found;
  }
  return nullptr;
}

[[noreturn]] void fail_for_name(const Contents& contents, const std::string& name, std::size_t axes) {
  std::vector<std::string> candidates;
  for (const Variable& other : contents.variables) {
    if (other.squeezed_shape().size() == axes) candidates.push_back(other.described());
  }
  throw InputError(fmt::format("it has no array '{}'; set `name` to one with {}, of which it has {}", name,
                               axes == 1 ? "one axis" : "two axes",
                               candidates.empty() ? "none" : listed(candidates, "and")));
}

Array<double> read_map_array(const fs::path& path, const std::string& name, bool name_is_chosen,
                             std::size_t axes) {
  const Contents contents = open_contents(path);
  const Variable* variable = array_called(contents, name);
  const bool is_speed = variable == nullptr && !name_is_chosen && name == "c2";
  if (is_speed) variable = array_called(contents, "c");
  if (variable == nullptr) fail_for_name(contents, name, axes);
  Array<double> map{variable->squeezed_shape(), variable->values()};
  if (is_speed) std::ranges::for_each(map.values, [](double& speed) { speed *= speed; });
  return map;
}

void read_wavelet_samples(const fs::path& path, const std::string& name, Source& source) {
  const std::string start = decode_text(read_file(path, 512));
  if (std::ranges::any_of(start, [](unsigned char letter) { return letter < '\t'; })) {
    const Contents contents = open_contents(path);
    const Variable* variable = array_called(contents, name);
    if (variable == nullptr || variable->squeezed_shape().size() != 1) fail_for_name(contents, name, 1);
    source.samples = variable->values();
    return;
  }
  try {
    source.samples = coordinates_in_file(path.string()).values;
  } catch (const InputError&) {
    const Table table = parse_table(read_file(path));
    if (table.columns.size() != 2 || !is_ramp(table.columns[0].values))
      throw InputError("it must be one column of samples, or evenly spaced times and then the samples");
    const Map& times = table.columns[0].values;
    const Unit unit = unit_in_any_case(split_heading(table.columns[0].heading).unit);
    source.sample_step = (unit.is_time() ? unit.factor : 1) * (times.back() - times.front()) /
                         static_cast<double>(times.size() - 1);
    source.samples = table.columns[1].values;
  }
}

}  // namespace

medium::Sampled read_stored_map(const fs::path& path, const std::string& name, bool name_is_chosen,
                                const Grid& grid) {
  Shape wanted{static_cast<std::size_t>(grid.nx)};
  if (!grid.is_line()) wanted.push_back(grid.ny);
  const std::string start = read_file(path, 8);
  const bool is_picture = is_png(start) || is_jpeg(start) || is_tiff(start);
  Array<double> map =
      is_picture ? read_map_picture(path) : read_map_array(path, name, name_is_chosen, wanted.size());
  std::erase(map.shape, 1);
  if (map.shape.size() != wanted.size())
    throw InputError(fmt::format("its map is {}, and must have as many axes as the grid, {}",
                                 to_text(map.shape), to_text(wanted)));
  if (!is_picture && map.shape != wanted && map.shape == Shape(wanted.rbegin(), wanted.rend()))
    throw InputError(fmt::format("its map is {}, and the grid {}; transpose it, so that x comes first",
                                 to_text(map.shape), to_text(wanted)));
  return {std::move(map.values), false, static_cast<int>(map.shape[0]),
          grid.is_line() ? 1 : static_cast<int>(map.shape[1])};
}

void read_wavelet(const fs::path& path, const std::string& name, Source& source) {
  constexpr double share_of_energy = 0.993;  // that a Ricker wavelet has below twice its peak frequency
  read_wavelet_samples(path, name, source);
  RealFft fft(std::bit_ceil(8 * source.samples.size() + 2));
  std::ranges::fill(fft.samples(), 0);
  std::ranges::copy(source.samples, fft.samples().begin());
  fft.forward();
  const auto bins = fft.bins().subspan(1);
  Map energies{0};
  for (const auto& bin : bins) energies.push_back(energies.back() + std::norm(bin));
  if (source.samples.size() < 2 || !(energies.back() > 0) || !(source.sample_step > 0))
    throw InputError("it must have two or more samples in the order of time, none missing and not all zero");
  const double step = 1 / (source.sample_step * static_cast<double>(fft.samples().size()));
  source.frequency =
      step * static_cast<double>(std::ranges::max_element(bins, {}, [](auto bin) { return std::norm(bin); }) -
                                 bins.begin() + 1);
  source.end_frequency =
      step * static_cast<double>(std::ranges::lower_bound(energies, share_of_energy * energies.back()) -
                                 energies.begin());
}

}  // namespace sdpinn
