// Classic NetCDF, through libnetcdf. That library initialises HDF5 too, and is not thread-safe, so it runs
// under Hdf5Lock.
#include <fmt/format.h>
#include <netcdf.h>
#include <netcdf_mem.h>

#include <array>
#include <memory>

#include "common/files/arrays/bytes.hpp"
#include "common/files/formats/formats.hpp"
#include "common/files/formats/hdf5_file.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

using Name = std::array<char, NC_MAX_NAME + 1>;

void check(int status) {
  if (status != NC_NOERR) fail_as_damaged();
}

// Opened from memory, where reading past the end of a truncated file fails. From disk it would give zeros.
struct NetcdfFile {
  explicit NetcdfFile(std::string_view bytes) {
    check(nc_open_mem("recording", NC_NOWRITE, bytes.size(), const_cast<char*>(bytes.data()), &id));
  }
  NetcdfFile(const NetcdfFile&) = delete;
  NetcdfFile& operator=(const NetcdfFile&) = delete;
  ~NetcdfFile() {
    const Hdf5Lock lock;
    nc_close(id);
  }

  std::vector<double> numbers(int owner, const char* name) const {
    std::size_t count = 0;
    if (nc_inq_attlen(id, owner, name, &count) != NC_NOERR) return {};
    std::vector<double> values(count);
    return nc_get_att_double(id, owner, name, values.data()) == NC_NOERR ? values : std::vector<double>();
  }

  std::string text(int owner, const char* name) const {
    std::size_t count = 0;
    if (nc_inq_attlen(id, owner, name, &count) != NC_NOERR) return {};
    std::string value(count, '\0');
    return nc_get_att_text(id, owner, name, value.data()) == NC_NOERR ? value.substr(0, value.find('\0'))
                                                                      : "";
  }

  int id = -1;
};

void add_attributes(const NetcdfFile& file, int owner, const std::string& prefix, Contents& contents) {
  int count = 0;
  check(nc_inq_varnatts(file.id, owner, &count));
  for (int k = 0; k < count; ++k) {
    Name name{};
    check(nc_inq_attname(file.id, owner, k, name.data()));
    std::vector<double> values = file.numbers(owner, name.data());
    if (values.size() != 1 || contents.named(prefix + name.data()) != nullptr) continue;
    contents.variables.emplace_back(in_memory(prefix + name.data(), {}, std::move(values))).is_attribute =
        true;
  }
}

std::optional<Georeference> grid_mapping_of(const NetcdfFile& file, int variable) {
  int owner = 0, count = 0;
  if (nc_inq_varid(file.id, file.text(variable, "grid_mapping").c_str(), &owner) != NC_NOERR)
    return std::nullopt;
  check(nc_inq_varnatts(file.id, owner, &count));
  Georeference georeference;
  for (int k = 0; k < count; ++k) {
    Name name{};
    check(nc_inq_attname(file.id, owner, k, name.data()));
    const std::vector<double> numbers = file.numbers(owner, name.data());
    georeference.grid_mapping[name.data()] =
        numbers.empty() ? file.text(owner, name.data()) : fmt::to_string(fmt::join(numbers, " "));
  }
  return georeference;
}

Packing packing_of(const NetcdfFile& file, int id, nc_type type) {
  std::size_t width = 0;
  check(nc_inq_type(file.id, type, nullptr, &width));
  const bool is_real = type == NC_FLOAT || type == NC_DOUBLE;
  Packing packing = Packing::from([&](const char* name) { return file.numbers(id, name); },
                                  lower_case(file.text(id, "_Unsigned")) == "true",
                                  is_real ? 0 : static_cast<int>(8 * width));
  if (!file.numbers(id, "_FillValue").empty()) return packing;
  if (is_real) packing.missing.push_back(NC_FILL_DOUBLE);
  if (type == NC_SHORT || type == NC_INT)
    packing.missing.push_back(type == NC_SHORT ? NC_FILL_SHORT : NC_FILL_INT);
  return packing;
}

}  // namespace

Contents netcdf_contents(std::string_view bytes) {
  const Hdf5Lock lock;
  const auto file = std::make_shared<const NetcdfFile>(bytes);
  Contents contents;
  contents.format = Contents::Format::netcdf;
  int count = 0;
  check(nc_inq_nvars(file->id, &count));
  for (int id = 0; id < count; ++id) {
    Name name{};
    nc_type type = NC_NAT;
    int rank = 0;
    check(nc_inq_var(file->id, id, name.data(), &type, &rank, nullptr, nullptr));
    if (type == NC_CHAR) continue;
    std::vector<int> dimensions(rank);
    check(nc_inq_vardimid(file->id, id, dimensions.data()));
    Variable variable{
        name.data(), Shape(rank), false, [file, id, size = bytes.size()](const Slices& box, Part) {
          const Hdf5Lock reading;
          Shape first;
          for (const Slice& slice : box) first.push_back(slice.first);
          const std::size_t length = checked_size(counts_of(box), "the array");
          if (length > size) fail_as_damaged();
          std::vector<double> values(length);
          check(nc_get_vara_double(file->id, id, first.data(), counts_of(box).data(), values.data()));
          return values;
        }};
    for (int axis = 0; axis < rank; ++axis) {
      check(nc_inq_dim(file->id, dimensions[axis], name.data(), &variable.shape[axis]));
      variable.dimensions.emplace_back(name.data());
    }
    variable.scales = variable.dimensions;
    variable.units = file->text(id, "units");
    variable.packing = packing_of(*file, id, type);
    variable.georeference = grid_mapping_of(*file, id);
    const std::string prefix = variable.name + "/";
    contents.variables.push_back(std::move(variable));
    add_attributes(*file, id, prefix, contents);
  }
  add_attributes(*file, NC_GLOBAL, "", contents);
  return contents;
}

}  // namespace sdpinn
