#include "common/files/stored/export_layers.hpp"

#include <algorithm>

#include "common/files/arrays/array.hpp"
#include "common/files/geometry/georeference.hpp"
#include "common/files/stored/stored_format.hpp"
#include "common/observation.hpp"
#include "common/quantity.hpp"

namespace sdpinn {

std::vector<Layer> layers_of(const Recovery& recovery) {
  const Grid& grid = recovery.grid;
  const Shape shape{static_cast<std::size_t>(grid.nx), static_cast<std::size_t>(grid.ny),
                    static_cast<std::size_t>(grid.nz)};
  std::vector<Layer> layers;
  const auto add = [&](const std::string& name, const std::string& unit, const Map& values) {
    if (values.empty() || std::ranges::count(layers, name, &Layer::name) > 0) return;
    if (values.size() != grid.locations())
      throw InputError("the map '" + name + "' does not fit the result's grid");
    layers.push_back({name, unit, transposed({shape, values}, {2, 1, 0}).values});
  };
  for (const auto& [name, unit, values, sigma] : quantities_with_c2(recovery)) {
    add(name, unit, values);
    add("sigma_" + name, unit, sigma);
  }
  add("support", "", recovery.support);
  add("bound", "", recovery.bound);
  return layers;
}

std::vector<Layer> axes_of(const Recovery& recovery) {
  Recovery nodes;
  place_nodes(nodes_of(recovery), nodes);
  const std::string unit = unit_of("x", recovery);
  std::vector<Layer> axes{{"x", unit, nodes.x}, {"y", unit, nodes.y}, {"z", unit, nodes.z}};
  std::erase_if(axes, [](const Layer& axis) { return axis.values.empty(); });
  return axes;
}

std::vector<Layer> world_coordinates_of(const Recovery& recovery) {
  if (!recovery.georeference || recovery.georeference->to_world == identity_affine) return {};
  const std::vector<Layer> axes = axes_of(recovery);
  std::vector<Layer> world{{"world_x", "", {}}, {"world_y", "", {}}};
  if (recovery.georeference->is_in_degrees)
    world = {{"lon", "degrees_east", {}}, {"lat", "degrees_north", {}}};
  for (const double y : axes.size() > 1 ? axes[1].values : Map{0}) {
    for (const double x : axes[0].values) {
      const Position place = applied(recovery.georeference->to_world, {x, y});
      world[0].values.push_back(place.x);
      world[1].values.push_back(place.y);
    }
  }
  return world;
}

}  // namespace sdpinn
