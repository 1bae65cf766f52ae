// Arrays go through the reader of files, so that both are checked and laid out alike.
#include <algorithm>

#include "common/files/formats/formats.hpp"
#include "common/files/formats/hdf5_file.hpp"
#include "common/files/formats/images/frames_contents.hpp"
#include "common/files/input_log.hpp"
#include "common/files/recording.hpp"
#include "common/files/stored/stored_format.hpp"
#include "common/program/command.hpp"
#include "python/bindings.hpp"

namespace sdpinn::python {
namespace {

// Its name, its values, whether its last axis holds a real and an imaginary part, its axes' names, and its
// units.
using Named = std::tuple<std::string, nb::ndarray<const double, nb::c_contig, nb::device::cpu>, bool,
                         std::vector<std::string>, std::string>;

// `named` must outlive it.
Variable variable_of(const Named& named) {
  const auto& [name, values, is_complex, dimensions, units] = named;
  Shape shape;
  for (std::size_t axis = 0; axis + (is_complex ? 1 : 0) < values.ndim(); ++axis)
    shape.push_back(values.shape(axis));
  Variable variable =
      loaded_whole(name, shape, is_complex,
                   [all = std::span(values.data(), values.size()), has_pairs = is_complex](Part part) {
                     std::vector<double> copy(all.begin(), all.end());
                     return has_pairs ? part_of_pairs(std::move(copy), part) : copy;
                   });
  variable.dimensions = variable.scales = dimensions;
  variable.units = units;
  return variable;
}

// A recording is a file, or else the arrays of a field with a name for messages.
using Source = std::pair<std::filesystem::path, std::vector<Named>>;

std::tuple<Dataset, std::string, std::vector<std::string>> read(
    const std::vector<Source>& sources, const Stated& stated, std::optional<double> frequency,
    bool for_medium, const std::vector<std::filesystem::path>& files_of_arrays) {
  auto options = options_from<ReadOptions>(stated);
  options.frequency = frequency;
  options.for_medium = for_medium;
  std::vector<std::filesystem::path> paths;
  for (const Source& source : sources) paths.push_back(source.first);
  const auto has_field = [](const Source& source) {
    return !source.second.empty() && std::get<0>(source.second.front()) == "u";
  };
  const bool is_film = std::ranges::none_of(sources, has_field) && are_frames(paths, options.axes);
  const auto open = [&](std::size_t k) {
    for (const std::filesystem::path& file : files_of_arrays) InputLog::note(file);
    const bool is_array = has_field(sources[k]);
    Contents contents = is_array ? Contents() : is_film ? frames_contents(paths) : open_contents(paths[k]);
    if (is_array) contents.format = Contents::Format::memory;
    // What comes with a file, such as a mask, is thus never taken for its field.
    for (const Named& named : sources[k].second)
      contents.variables.emplace_back(variable_of(named)).is_alias = !is_array;
    return contents;
  };
  ReadNotes notes;
  Dataset dataset =
      read_contents(is_film ? std::vector{name_of_frames(paths)} : paths, open, options, &notes);
  return {std::move(dataset), notes.summary, notes.warnings};
}

// One from another program has maps at its top, and no field.
bool is_result(const std::filesystem::path& path) {
  try {
    const Hdf5File file = Hdf5File::open(path);
    return is_stored_result(path) || (file.has("/c2") && !file.has("/u"));
  } catch (const InputError&) {
    return false;
  }
}

}  // namespace

void bind_reading(nb::module_& module) {
  module.def("read", read, nb::arg(), nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), Unlocked());
  module.def("is_result", is_result, Unlocked());
}

}  // namespace sdpinn::python
