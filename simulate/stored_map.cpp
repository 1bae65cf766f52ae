#include "simulate/stored_map.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/files/formats.hpp"

namespace sdpinn {

Map read_stored_map(const std::filesystem::path& path, const std::string& name, bool name_is_chosen,
                    const Grid& grid) {
  const Contents contents = open_contents(path);
  Shape shape{static_cast<std::size_t>(grid.nx)};
  if (!grid.is_line()) shape.push_back(grid.ny);
  const auto find = [&](const std::string& wanted) -> const Variable* {
    for (const std::string& full : {"truth/" + wanted, "truth." + wanted, wanted}) {
      const auto found = std::ranges::find(contents.variables, full, &Variable::name);
      if (found != contents.variables.end()) return &*found;
    }
    return nullptr;
  };

  const Variable* variable = find(name);
  const bool from_speed = variable == nullptr && !name_is_chosen && name == "c2" && find("c") != nullptr;
  if (from_speed) variable = find("c");
  const bool is_nameless =
      contents.format == Contents::Format::npy || contents.format == Contents::Format::text;
  if (is_nameless && !contents.variables.empty()) variable = &contents.variables.front();
  if (variable == nullptr) {
    std::vector<std::string> candidates;
    for (const Variable& other : contents.variables) {
      if (other.squeezed_shape() == shape) candidates.push_back(other.described());
    }
    throw InputError(fmt::format("it has no array '{}'; set `name` to one of {}, of which it has {}", name,
                                 to_text(shape),
                                 candidates.empty() ? "none" : fmt::to_string(fmt::join(candidates, ", "))));
  }
  if (variable->squeezed_shape() != shape) {
    throw InputError(
        fmt::format("{} does not have the grid's shape, {}", variable->described(), to_text(shape)));
  }
  Map map = variable->values();
  if (from_speed) std::ranges::for_each(map, [](double& speed) { speed *= speed; });
  return map;
}

}  // namespace sdpinn
