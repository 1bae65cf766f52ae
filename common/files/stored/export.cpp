#include "common/files/stored/export.hpp"

#include <fmt/format.h>
#include <netcdf.h>
#include <netcdf_mem.h>

#include <algorithm>
#include <cctype>
#include <cmath>
#include <memory>
#include <utility>

#include "common/file_error.hpp"
#include "common/files/atomic_file.hpp"
#include "common/files/formats/hdf5_file.hpp"
#include "common/files/geometry/georeference.hpp"
#include "common/files/input_log.hpp"
#include "common/files/stored/export_layers.hpp"
#include "common/files/stored/export_nifti.hpp"
#include "common/observation.hpp"
#include "common/text.hpp"
#include "sdpinn/files.hpp"

namespace sdpinn {
namespace {

enum class ExportFormat { csv, netcdf, nifti };

ExportFormat export_format_of(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  if (extension == ".csv") return ExportFormat::csv;
  if (extension == ".nc") return ExportFormat::netcdf;
  if (has_nifti_name(path)) return ExportFormat::nifti;
  throw InputError("the name does not say the format to export in; end it in .csv, .nc, .nii or .nii.gz");
}

// A spreadsheet must not take a user's name for a formula.
std::string heading_of(const Layer& layer) {
  std::string text = layer.unit.empty() ? layer.name : layer.name + " (" + layer.unit + ")";
  if (text.find_first_of("=+-@\t") == 0) text.insert(0, "'");
  return text.find_first_of(",;\"\r\n") == std::string::npos ? text
                                                             : '"' + replace_all(text, "\"", "\"\"") + '"';
}

std::string as_csv(const Recovery& recovery) {
  const std::vector<Layer> axes = axes_of(recovery), layers = layers_of(recovery),
                           world = world_coordinates_of(recovery);
  std::string text;
  for (const auto* group : {&axes, &layers, &world}) {
    for (const Layer& layer : *group) text += (text.empty() ? "" : ",") + heading_of(layer);
  }
  // Row by row, as a GIS reads a grid of points.
  for (std::size_t node = 0; node < recovery.grid.locations(); ++node) {
    std::size_t rest = node;
    for (const Layer& axis : axes) {
      text += fmt::format("{}{:.12g}", &axis == &axes.front() ? '\n' : ',',
                          axis.values[rest % axis.values.size()]);
      rest /= axis.values.size();
    }
    for (const Layer& layer : layers)
      text += std::isnan(layer.values[node]) ? "," : fmt::format(",{:.9g}", layer.values[node]);
    for (const Layer& layer : world)
      text += fmt::format(",{:.12g}", layer.values[node % layer.values.size()]);
  }
  return text + "\n";
}

// Builds the file in memory, so that it can be written through AtomicFile like every other output.
class NetcdfWriter {
 public:
  NetcdfWriter() { check(nc_create_mem("maps", NC_64BIT_OFFSET, 0, &id_)); }
  NetcdfWriter(const NetcdfWriter&) = delete;
  NetcdfWriter& operator=(const NetcdfWriter&) = delete;
  ~NetcdfWriter() {
    if (id_ >= 0) nc_abort(id_);
  }

  int add_dimension(const Layer& axis) {
    int dimension = 0;
    check(nc_def_dim(id_, axis.name.c_str(), axis.values.size(), &dimension));
    return dimension;
  }

  int add_variable(Layer layer, const std::vector<int>& dimensions) {
    int variable = 0;
    const std::string name = free_netcdf_name(layer.name);
    check(nc_def_var(id_, name.c_str(), NC_DOUBLE, static_cast<int>(dimensions.size()), dimensions.data(),
                     &variable));
    if (name != layer.name) set_text(variable, "long_name", layer.name);
    set_text(variable, "units", layer.unit);
    values_.push_back(std::move(layer.values));
    return variable;
  }

  void set_text(int variable, const char* name, const std::string& text) {
    if (!text.empty()) check(nc_put_att_text(id_, variable, name, text.size(), text.data()));
  }

  // Text that holds only numbers is written as those.
  void set_attribute(int variable, const std::string& name, const std::string& text) {
    Map numbers;
    for (const std::string_view word : words_of(text)) numbers.push_back(parse_number(word).value_or(NAN));
    if (numbers.empty() || std::ranges::any_of(numbers, [](double number) { return std::isnan(number); })) {
      set_text(variable, name.c_str(), text);
    } else {
      check(nc_put_att_double(id_, variable, name.c_str(), NC_DOUBLE, numbers.size(), numbers.data()));
    }
  }

  std::string name_of(int variable) const {
    std::array<char, NC_MAX_NAME + 1> name{};
    check(nc_inq_varname(id_, variable, name.data()));
    return name.data();
  }

  void mark_gaps(int variable) {
    const double gap = NAN;
    check(nc_put_att_double(id_, variable, "_FillValue", NC_DOUBLE, 1, &gap));
  }

  std::string finish() {
    check(nc_enddef(id_));
    for (int variable = 0; variable < std::ssize(values_); ++variable)
      check(nc_put_var_double(id_, variable, values_[variable].data()));
    NC_memio memory{};
    check(nc_close_memio(std::exchange(id_, -1), &memory));
    const std::unique_ptr<char, decltype(&std::free)> bytes(static_cast<char*>(memory.memory), &std::free);
    return {bytes.get(), memory.size};
  }

 private:
  // NetCDF's names begin with a letter, a digit or an underscore, and hold no slash and no control character.
  std::string free_netcdf_name(std::string name) const {
    for (std::size_t k = 0; k < name.size(); ++k) {
      const auto letter = static_cast<unsigned char>(name[k]);
      const bool is_at_end = k == 0 || k + 1 == name.size();
      if (letter < 128 && (std::iscntrl(letter) != 0 || letter == '/' ||
                           (k == 0 && std::isalnum(letter) == 0) || (is_at_end && letter == ' ')))
        name[k] = '_';
    }
    for (int taken = 0; nc_inq_varid(id_, name.c_str(), &taken) == NC_NOERR;) name += '_';
    return name;
  }

  static void check(int status) {
    if (status != NC_NOERR)
      throw InputError(
          fmt::format("NetCDF cannot hold these maps ({}); export them as .csv", nc_strerror(status)));
  }

  const Hdf5Lock lock_;
  int id_ = -1;
  std::vector<Map> values_;
};

// GDAL's GeoTransform: the map from a pixel's column and row, counted from the outer corner, to the world.
std::string geotransform_of(const Affine& to_world, const Map& x, const Map& y) {
  const double dx = (x.back() - x.front()) / static_cast<double>(x.size() - 1),
               dy = (y.back() - y.front()) / static_cast<double>(y.size() - 1);
  const Position corner = applied(to_world, {x.front() - dx / 2, y.front() - dy / 2});
  return fmt::format("{} {} {} {} {} {}", corner.x, to_world[0] * dx, to_world[1] * dy, corner.y,
                     to_world[3] * dx, to_world[4] * dy);
}

// The input's grid mapping. Failing that, WGS 84 for degrees, or for lengths a local frame that the user can
// replace in a GIS.
Settings grid_mapping_of(const Georeference& georeference) {
  Settings attributes = georeference.grid_mapping;
  std::erase_if(attributes, [](const auto& entry) {
    return entry.first == "GeoTransform" || entry.first.starts_with('_');
  });
  if (!attributes.empty()) return attributes;
  if (georeference.is_in_degrees) attributes["grid_mapping_name"] = "latitude_longitude";
  attributes["crs_wkt"] = attributes["spatial_ref"] =
      georeference.is_in_degrees
          ? R"(GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563]],)"
            R"(PRIMEM["Greenwich",0],UNIT["degree",0.0174532925199433],AUTHORITY["EPSG","4326"]])"
          : R"(LOCAL_CS["survey",UNIT["metre",1]])";
  return attributes;
}

void add_georeference(const Recovery& recovery, const Georeference& georeference,
                      const std::vector<int>& dimensions, const std::vector<int>& maps, NetcdfWriter& file) {
  std::vector<std::string> coordinates;
  const std::vector<int> of_slice(dimensions.begin() + (recovery.grid.is_volume() ? 1 : 0), dimensions.end());
  for (const Layer& layer : world_coordinates_of(recovery))
    coordinates.push_back(file.name_of(file.add_variable(layer, of_slice)));
  const int mapping = file.add_variable({"crs", "", {0}}, {});
  for (const auto& [name, text] : grid_mapping_of(georeference)) file.set_attribute(mapping, name, text);
  if (const std::vector<Layer> axes = axes_of(recovery); !coordinates.empty() && axes.size() > 1)
    file.set_text(mapping, "GeoTransform",
                  geotransform_of(georeference.to_world, axes[0].values, axes[1].values));
  for (const int map : maps) {
    file.set_text(map, "grid_mapping", file.name_of(mapping));
    file.set_text(map, "coordinates", fmt::to_string(fmt::join(coordinates, " ")));
  }
}

// By the CF conventions, with z before y before x, as a GIS expects.
std::string as_netcdf(const Recovery& recovery) {
  NetcdfWriter file;
  std::vector<int> dimensions, maps;
  const bool are_axes_local = recovery.georeference && recovery.georeference->to_world != identity_affine;
  for (const Layer& axis : axes_of(recovery)) {
    dimensions.insert(dimensions.begin(), file.add_dimension(axis));
    const int variable = file.add_variable(axis, {dimensions.front()});
    // With these attributes, GDAL would take local axes for the world's, and ignore the GeoTransform.
    if (are_axes_local) continue;
    file.set_text(variable, "axis", axis.name == "x" ? "X" : axis.name == "y" ? "Y" : "Z");
    if (axis.name != "z") file.set_text(variable, "standard_name", "projection_" + axis.name + "_coordinate");
  }
  for (Layer& layer : layers_of(recovery)) {
    maps.push_back(file.add_variable(std::move(layer), dimensions));
    file.mark_gaps(maps.back());
  }
  if (recovery.georeference) add_georeference(recovery, *recovery.georeference, dimensions, maps, file);
  file.set_text(NC_GLOBAL, "Conventions", "CF-1.8");
  file.set_text(NC_GLOBAL, "source", fmt::format("sdpinn {}, method {}", version(), recovery.method));
  file.set_text(NC_GLOBAL, "status", to_text(recovery.status));
  file.set_text(NC_GLOBAL, "verdict", recovery.verdict);
  return file.finish();
}

template <class Work>
std::vector<std::filesystem::path> naming_export(const std::filesystem::path& path, const Work& work) {
  try {
    return work(export_format_of(path));
  } catch (const InputError& error) {
    if (names_file(error, path)) throw;
    throw FileError(path, error.what());
  }
}

}  // namespace

std::vector<std::filesystem::path> check_export_name(const std::filesystem::path& path) {
  return naming_export(path, [&](ExportFormat format) {
    return format == ExportFormat::nifti ? usual_companions(path) : std::vector<std::filesystem::path>();
  });
}

std::vector<std::filesystem::path> export_with_companions(const std::filesystem::path& path,
                                                          const Recovery& recovery) {
  const InputLog log(recovery.inputs);
  return naming_export(path, [&](ExportFormat format) {
    if (format == ExportFormat::nifti) return export_nifti(path, recovery);
    write_text(path, format == ExportFormat::csv ? as_csv(recovery) : as_netcdf(recovery));
    return std::vector<std::filesystem::path>();
  });
}

void export_maps(const std::filesystem::path& path, const Recovery& recovery) {
  export_with_companions(path, recovery);
}

}  // namespace sdpinn
