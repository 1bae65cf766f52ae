#include "common/files/stored/stored_network.hpp"

#include <fmt/format.h>

#include <array>

#include "common/files/stored/stored_format.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

constexpr std::array matrix_groups{std::pair("layers", &Network::layers),
                                   std::pair("time_layers", &Network::time_layers),
                                   std::pair("map_weights", &Network::map_weights)};
constexpr std::array number_lists{std::pair("/input_offsets", &Network::input_offsets),
                                  std::pair("/input_scales", &Network::input_scales),
                                  std::pair("/map_units", &Network::map_units)};

}  // namespace

void write_network(Hdf5File& file, const std::string& group, const Network& network, const Grid& grid) {
  file.make_group(group);
  file.set_text(group, "activation", network.activation);
  file.set_text(group, "map_form", network.map_form);
  file.set_texts(group, "map_names", network.map_names);
  file.set_number(group, "field_zero", network.field_zero);
  file.set_number(group, "field_unit", network.field_unit);
  for (const auto& [name, matrices] : matrix_groups) {
    for (int k = 0; const auto& [rows, columns, values] : network.*matrices)
      file.write(fmt::format("{}/{}/{}", group, name, k++), std::span<const float>(values),
                 {static_cast<std::size_t>(rows), static_cast<std::size_t>(columns)});
  }
  for (const auto& [name, list] : number_lists)
    file.write(group + name, network.*list, {(network.*list).size()});
  for (const auto& [step, maps] : network.earlier_maps)
    write_maps(file, fmt::format("{}/earlier_maps/{}/", group, step), maps, grid);
}

std::optional<Network> read_network(const Hdf5File& file, const std::string& group, const Grid& grid) {
  if (!file.has(group + "/layers/0")) return std::nullopt;
  Network network{file.text(group, "activation").value_or("")};
  network.map_form = file.text(group, "map_form").value_or("");
  network.map_names = file.texts(group, "map_names");
  network.field_zero = file.number(group, "field_zero").value_or(0);
  network.field_unit = file.number(group, "field_unit").value_or(1);
  for (const auto& [name, matrices] : matrix_groups) {
    for (int k = 0; file.has(fmt::format("{}/{}/{}", group, name, k)); ++k) {
      Array<float> own = file.read<float>(fmt::format("{}/{}/{}", group, name, k));
      if (own.shape.size() != 2) return std::nullopt;
      (network.*matrices)
          .push_back({static_cast<int>(own.shape[0]), static_cast<int>(own.shape[1]), std::move(own.values)});
    }
  }
  for (const auto& [name, list] : number_lists) network.*list = read_values(file, group + name);
  if (network.input_offsets.size() != network.input_scales.size() ||
      network.map_units.size() != network.map_names.size())
    return std::nullopt;
  for (const std::string& step : file.children(group + "/earlier_maps")) {
    const std::string own = fmt::format("{}/earlier_maps/{}/", group, step);
    for (const std::string& name : file.children(own)) {
      if (Map map = read_values(file, own + name, grid.locations()); !map.empty())
        network.earlier_maps[static_cast<int>(parse_number(step).value_or(0))][free_name(name)] =
            std::move(map);
    }
  }
  return network;
}

}  // namespace sdpinn
