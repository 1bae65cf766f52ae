// Datasets and results, whose arrays Python sees flat and cannot change.
#include "common/features.hpp"
#include "common/figures/quantity_figures.hpp"
#include "common/figures/recording_report.hpp"
#include "common/files/stored/stored_format.hpp"
#include "common/observation.hpp"
#include "common/quantity.hpp"
#include "common/regions.hpp"
#include "python/bindings.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn::python {
namespace {

nb::list rows_of(const std::vector<SourcePlace>& sources) {
  nb::list rows;
  for (const auto& [recording, x, y] : sources) rows.append(nb::make_tuple(recording, x, y));
  return rows;
}

template <class T>
nb::object view_of(const std::vector<T>& values, nb::handle owner) {
  return nb::cast(nb::ndarray<nb::numpy, const T>(values.data(), {values.size()}, owner));
}

nb::dict views_of(const Maps& maps, nb::handle owner) {
  nb::dict views;
  for (const auto& [name, map] : maps) views[name.c_str()] = view_of(map, owner);
  return views;
}

nb::dict parts_of_nodes(const Observation& nodes, const std::optional<Orientation>& orientation) {
  const Grid& grid = nodes.grid;
  nb::dict parts;
  parts["shape"] = nb::tuple(nb::cast(map_shape(grid)));
  parts["dx"] = grid.dx;
  parts["dy"] = grid.dy;
  parts["dz"] = grid.dz;
  parts["dt"] = grid.dt;
  Recovery placed;
  place_nodes(nodes, placed);
  parts["x"] = placed.x;
  parts["y"] = placed.y;
  parts["z"] = placed.z;
  parts["orientation"] =
      orientation ? Map(orientation->to_world.begin(), orientation->to_world.end()) : Map();
  return parts;
}

nb::dict parts_of_dataset(nb::handle owner) {
  const auto& dataset = nb::cast<const Dataset&>(owner);
  const Observation& observation = dataset.observation;
  nb::dict parts = parts_of_nodes(observation, observation.orientation);
  nb::list recordings, phasors, frequencies, positions;
  for (const Field* u : recordings_of(observation)) recordings.append(view_of(*u, owner));
  for (const Phasor& phasor : observation.phasors) {
    phasors.append(view_of(phasor.u, owner));
    frequencies.append(phasor.frequency);
  }
  for (const auto& [x, y] : observation.positions) positions.append(nb::make_tuple(x, y));
  parts["components"] = observation.components;
  parts["mask"] = view_of(observation.mask, owner);
  parts["regions"] = view_of(observation.regions, owner);
  parts["recordings"] = recordings;
  parts["phasors"] = phasors;
  parts["frequencies"] = frequencies;
  parts["positions"] = positions;
  parts["given"] = views_of(observation.given, owner);
  parts["truth"] = views_of(dataset.truth, owner);
  parts["sources"] = rows_of(dataset.sources);
  parts["truth_frequency"] = dataset.truth_frequency;
  return parts;
}

void add_dispersion(const Recovery& recovery, nb::dict& parts) {
  const auto columns_of = [](const DispersionCurve& curve) {
    return Maps{{"frequency", curve.frequency},
                {"speed", curve.speed},
                {"sigma", curve.sigma},
                {"group_speed", curve.group_speed}};
  };
  parts["dispersion"] = columns_of(recovery.dispersion);
  std::vector<Maps> modes;
  for (const DispersionCurve& curve : recovery.other_modes) modes.push_back(columns_of(curve));
  parts["other_modes"] = modes;
  Maps local{{"frequency", recovery.local_dispersion.frequency}};
  for (const auto& [name, bands] : {std::pair("speed", &recovery.local_dispersion.speed),
                                    std::pair("sigma", &recovery.local_dispersion.sigma)}) {
    for (const Map& band : *bands) local[name].insert(local[name].end(), band.begin(), band.end());
  }
  parts["local_dispersion"] = local;
}

// So that Python shows the maps in the order and the units that the programs do.
void add_shown(const Recovery& recovery, nb::dict& parts) {
  nb::list shown, features;
  for (const Quantity& quantity : quantities_of(recovery)) {
    const ShownUnit unit = shown_unit(quantity);
    shown.append(nb::make_tuple(quantity.name, unit.label(quantity.name), unit.factor));
  }
  const ShownUnit length = shown_length(unit_of("x", recovery), recovery.grid);
  for (const Feature& own : recovery.features)
    features.append(nb::make_tuple(own.centre.x, own.centre.y, own.area, own.value, own.sigma,
                                   own.surroundings, own.significance, feature_in_words(own, recovery),
                                   own.centre_z, own.bound));
  nb::list regions;
  for (const Region& own : recovery.regions)
    regions.append(nb::make_tuple(own.label, own.area, own.supported_share, own.values, own.sigma,
                                  region_in_words(own, recovery)));
  parts["regions"] = regions;
  nb::list shown_part;
  for (const auto& [first, end] : figures::shown_part_of(recovery))
    shown_part.append(nb::make_tuple(first, end));
  parts["shown_part"] = shown_part;
  parts["shown"] = shown;
  parts["shown_axes"] =
      nb::make_tuple(std::vector{length.label("x"), length.label("y"), length.label("z")}, length.factor);
  const auto [x, y, z] = recovery.grid.is_volume() ? figures::crossing_of(recovery) : std::array<int, 3>();
  parts["crossing"] = nb::make_tuple(x, y, z);
  parts["features"] = features;
}

nb::dict parts_of_network(const Network& network, nb::handle owner) {
  nb::dict parts, earlier_maps;
  for (const auto& [name, matrices] :
       {std::pair("layers", &network.layers), std::pair("time_layers", &network.time_layers),
        std::pair("map_weights", &network.map_weights)}) {
    nb::list all;
    for (const WeightMatrix& own : *matrices)
      all.append(nb::make_tuple(view_of(own.values, owner), own.rows));
    parts[name] = all;
  }
  for (const auto& [step, maps] : network.earlier_maps) earlier_maps[nb::int_(step)] = views_of(maps, owner);
  parts["earlier_maps"] = earlier_maps;
  parts["activation"] = network.activation;
  parts["input_offsets"] = network.input_offsets;
  parts["input_scales"] = network.input_scales;
  parts["field_zero"] = network.field_zero;
  parts["field_unit"] = network.field_unit;
  parts["map_form"] = network.map_form;
  parts["map_names"] = network.map_names;
  parts["map_units"] = network.map_units;
  return parts;
}

nb::dict parts_of_recovery(nb::handle owner) {
  const auto& recovery = nb::cast<const Recovery&>(owner);
  nb::dict parts = parts_of_nodes(nodes_of(recovery), recovery.orientation), stages;
  for (const auto& [stage, maps] : recovery.stages) stages[stage.c_str()] = views_of(maps, owner);
  parts["stages"] = stages;
  parts["maps"] = views_of(recovery.maps, owner);
  parts["sigma"] = views_of(recovery.sigma, owner);
  parts["sensors"] = views_of(recovery.sensors, owner);
  parts["u"] = view_of(recovery.u, owner);
  parts["slack"] = view_of(recovery.slack, owner);
  parts["support"] = view_of(recovery.support, owner);
  parts["bound"] = view_of(recovery.bound, owner);
  parts["sources"] = rows_of(recovery.sources);
  parts["quantity"] = recovery.quantity;
  parts["units"] = recovery.units;
  add_dispersion(recovery, parts);
  add_shown(recovery, parts);
  parts["network"] = recovery.network ? parts_of_network(*recovery.network, owner) : nb::dict();
  parts["steps"] = recovery.history.steps;
  parts["losses"] = recovery.history.losses;
  parts["method"] = recovery.method;
  parts["status"] = to_text(recovery.status);
  parts["verdict"] = recovery.verdict;
  parts["warnings"] = recovery.warnings;
  parts["findings"] = recovery.findings;
  parts["options"] = recovery.options;
  return parts;
}

Recovery recovery_on(const Dataset& dataset, Maps maps, Maps sigma) {
  Recovery recovery;
  recovery.grid = dataset.observation.grid;
  recovery.maps = std::move(maps);
  recovery.sigma = std::move(sigma);
  place_nodes(dataset.observation, recovery);
  return recovery;
}

// A result that was loaded has no dataset, and is drawn on its own grid.
void draw(const std::filesystem::path& path, const Recovery& recovery, const Dataset* dataset) {
  const Dataset bare{nodes_of(recovery), {}};
  write_picture(path, recovery, dataset != nullptr ? *dataset : bare);
}

}  // namespace

void bind_data(nb::module_& module) {
  nb::class_<Dataset>(module, "Dataset").def("parts", parts_of_dataset);
  nb::class_<Recovery>(module, "Recovery").def("parts", parts_of_recovery);
  module.def("recovery_on", recovery_on);
  module.def("read_result", read_result, Unlocked());
  module.def("write_result", write_result, Unlocked());
  module.def("export_maps", export_maps, Unlocked());
  module.def("write_dataset", write_dataset, Unlocked());
  module.def("write_report", write_report, Unlocked());
  module.def("write_picture", draw, nb::arg(), nb::arg(), nb::arg().none(), Unlocked());
  module.def("score", [](const Recovery& recovery, const Dataset& dataset) {
    std::map<std::string, std::tuple<double, double, std::size_t, std::size_t>> scores;
    for (const auto& [name, one] : score(recovery.maps, dataset))
      scores[name] = {one.rmse, one.truth_sd, one.scored, one.not_given};
    return scores;
  });
}

}  // namespace sdpinn::python
