#include "common/files/stored/stored_findings.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/files/stored/stored_format.hpp"
#include "common/files/stored/stored_network.hpp"

namespace sdpinn {
namespace {

constexpr std::array<std::pair<const char*, std::vector<double> DispersionCurve::*>, 4> curve_columns{
    {{"/frequency", &DispersionCurve::frequency},
     {"/speed", &DispersionCurve::speed},
     {"/sigma", &DispersionCurve::sigma},
     {"/group_speed", &DispersionCurve::group_speed}}};

// A feature's numbers, with their names.
auto columns_of(auto& feature, const Grid& grid) {
  std::vector columns{std::pair("/x", &feature.centre.x),
                      std::pair("/y", &feature.centre.y),
                      std::pair("/area", &feature.area),
                      std::pair("/value", &feature.value),
                      std::pair("/sigma", &feature.sigma),
                      std::pair("/surroundings", &feature.surroundings),
                      std::pair("/significance", &feature.significance)};
  if (grid.is_volume()) columns.emplace_back("/z", &feature.centre_z);
  return columns;
}

void write_curve(Hdf5File& file, const std::string& group, const DispersionCurve& curve) {
  for (const auto& [name, column] : curve_columns) {
    if (!(curve.*column).empty()) file.write(group + name, curve.*column, {(curve.*column).size()});
  }
}

DispersionCurve read_curve(const Hdf5File& file, const std::string& group) {
  DispersionCurve curve;
  const std::size_t points = read_values(file, group + "/frequency").size();
  for (const auto& [name, column] : curve_columns) curve.*column = read_values(file, group + name, points);
  return curve;
}

void write_local(Hdf5File& file, const std::string& group, const LocalDispersion& local, const Grid& grid) {
  if (local.frequency.empty()) return;
  file.write(group + "/frequency", local.frequency, {local.frequency.size()});
  Shape shape = map_shape(grid);
  shape.insert(shape.begin(), local.frequency.size());
  for (const auto& [name, bands] : {std::pair("/speed", &local.speed), std::pair("/sigma", &local.sigma)}) {
    std::vector<double> joined;
    for (const Map& band : *bands) joined.insert(joined.end(), band.begin(), band.end());
    file.write(group + name, joined, shape);
  }
}

LocalDispersion read_local(const Hdf5File& file, const std::string& group, const Grid& grid) {
  LocalDispersion local{read_values(file, group + "/frequency"), {}, {}};
  for (const auto& [name, bands] : {std::pair("/speed", &local.speed), std::pair("/sigma", &local.sigma)}) {
    const std::vector<double> joined =
        read_values(file, group + name, local.frequency.size() * grid.locations());
    if (joined.empty()) return {};
    for (auto first = joined.begin(); first != joined.end(); first += grid.locations())
      bands->emplace_back(first, first + grid.locations());
  }
  return local;
}

// A result that was searched for features gets the columns even if none was found.
void write_features(Hdf5File& file, const std::string& group, const Recovery& recovery) {
  if (recovery.features.empty() && (recovery.status == Status::unknown || !recovery.sigma.contains("c2")))
    return;
  const Feature blank;
  const auto names = columns_of(blank, recovery.grid);
  for (std::size_t k = 0; k < names.size(); ++k) {
    std::vector<double> column;
    for (const Feature& feature : recovery.features)
      column.push_back(*columns_of(feature, recovery.grid)[k].second);
    file.write(group + names[k].first, column, {column.size()});
  }
  std::vector<double> bounds;
  for (const Feature& feature : recovery.features) bounds.push_back(feature.bound);
  file.write(group + "/bound", bounds, {bounds.size()});
}

std::vector<Feature> read_features(const Hdf5File& file, const std::string& group, const Grid& grid) {
  std::vector<Feature> features(read_values(file, group + "/value").size());
  const Feature blank;
  const auto names = columns_of(blank, grid);
  for (std::size_t k = 0; k < names.size(); ++k) {
    const std::vector<double> column = read_values(file, group + names[k].first, features.size());
    for (std::size_t i = 0; i < column.size(); ++i) *columns_of(features[i], grid)[k].second = column[i];
  }
  const std::vector<double> bounds = read_values(file, group + "/bound", features.size());
  for (std::size_t i = 0; i < bounds.size(); ++i)
    features[i].bound = bounds[i] > 0 ? 1 : bounds[i] < 0 ? -1 : 0;
  return features;
}

constexpr std::array region_groups{std::pair("/value/", &Region::values),
                                   std::pair("/sigma/", &Region::sigma)};

void write_regions(Hdf5File& file, const std::string& group, const std::vector<Region>& regions) {
  Maps columns;
  for (const Region& region : regions) {
    columns["/label"].push_back(static_cast<double>(region.label));
    columns["/area"].push_back(region.area);
    columns["/supported"].push_back(region.supported_share);
    for (const auto& [prefix, means] : region_groups) {
      for (const auto& [name, mean] : region.*means) columns[prefix + link_name(name)].push_back(mean);
    }
  }
  for (const auto& [name, column] : columns) file.write(group + name, column, {column.size()});
}

std::vector<Region> read_regions(const Hdf5File& file, const std::string& group) {
  const Map labels = read_values(file, group + "/label"),
            areas = read_values(file, group + "/area", labels.size()),
            shares = read_values(file, group + "/supported", labels.size());
  std::vector<Region> regions;
  for (std::size_t i = 0; i < std::min(areas.size(), shares.size()); ++i)
    regions.push_back({std::llround(labels[i]), areas[i], shares[i]});
  for (const auto& [prefix, means] : region_groups) {
    for (const std::string& name : file.children(group + prefix)) {
      const Map column = read_values(file, (group + prefix).append(name), regions.size());
      for (std::size_t i = 0; i < column.size(); ++i) (regions[i].*means)[free_name(name)] = column[i];
    }
  }
  return regions;
}

// The object and attribute that hold a unit. They are where the reader of recordings looks for units.
std::pair<std::string, std::string> place_of_unit(const std::string& name, const Maps& maps) {
  return maps.contains(name) ? std::pair("/" + link_name(name), std::string("units"))
                             : std::pair(std::string("/"), "d" + name + "_units");
}

}  // namespace

std::string place_of(const std::string& diagnostic, const Maps& maps) {
  return maps.contains(diagnostic) ? "/diagnostics/" + diagnostic : "/" + diagnostic;
}

void write_findings(Hdf5File& file, const Recovery& recovery) {
  const std::string dispersion = place_of("dispersion", recovery.maps);
  write_curve(file, dispersion, recovery.dispersion);
  for (std::size_t k = 0; k < recovery.other_modes.size(); ++k)
    write_curve(file, dispersion + "/modes/" + std::to_string(k + 1), recovery.other_modes[k]);
  write_local(file, dispersion + "/local", recovery.local_dispersion, recovery.grid);
  write_features(file, place_of("features", recovery.maps), recovery);
  write_regions(file, place_of("regions", recovery.maps), recovery.regions);
  if (recovery.network)
    write_network(file, place_of("network", recovery.maps), *recovery.network, recovery.grid);
  write_sources(file, recovery.sources, place_of("sources", recovery.maps));
  if (!recovery.quantity.empty()) file.set_text("/", "quantity", recovery.quantity);
  for (const auto& [name, unit] : recovery.units) {
    const auto [owner, attribute] = place_of_unit(name, recovery.maps);
    file.set_text(owner, attribute, unit);
  }
}

void read_findings(const Hdf5File& file, Recovery& recovery) {
  const std::string dispersion = place_of("dispersion", recovery.maps);
  recovery.dispersion = read_curve(file, dispersion);
  for (const std::string& mode : file.children(dispersion + "/modes"))
    recovery.other_modes.push_back(read_curve(file, (dispersion + "/modes/").append(mode)));
  recovery.local_dispersion = read_local(file, dispersion + "/local", recovery.grid);
  recovery.features = read_features(file, place_of("features", recovery.maps), recovery.grid);
  recovery.regions = read_regions(file, place_of("regions", recovery.maps));
  recovery.network = read_network(file, place_of("network", recovery.maps), recovery.grid);
  recovery.sources = read_sources(file, place_of("sources", recovery.maps));
  if (file.is_text("/", "quantity")) recovery.quantity = file.text("/", "quantity").value_or("");
  std::vector<std::string> names{"x", "t"};
  for (const auto& [name, map] : recovery.maps) names.push_back(name);
  for (const std::string& name : names) {
    const auto [owner, attribute] = place_of_unit(name, recovery.maps);
    if (file.is_text(owner, attribute)) recovery.units[name] = file.text(owner, attribute).value_or("");
  }
}

}  // namespace sdpinn
