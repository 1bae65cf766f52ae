#include "common/files/hdf5_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "common/files/hdf5_handle.hpp"
#include "common/text.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {
namespace {

// Files are replaced by renaming, so locks add nothing, and many clusters' file systems refuse them.
hid_t access_without_locks() {
  const hid_t list = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && !H5_VERSION_GE(1, 11, 0))
  H5Pset_file_locking(list, false, true);
#endif
  return list;
}

hid_t creation_without_times(hid_t kind) {
  const hid_t list = H5Pcreate(kind);
  H5Pset_obj_track_times(list, false);
  return list;
}

bool was_never_written(hid_t dataset) {
  const Hdf5Handle creation(H5Dget_create_plist(dataset));
  return H5Dget_storage_size(dataset) == 0 && H5Pget_layout(creation) != H5D_VIRTUAL &&
         H5Pget_external_count(creation) == 0;
}

herr_t collect_name(hid_t /*group*/, const char* name, const H5L_info_t* /*link*/, void* names) {
  static_cast<std::vector<std::string>*>(names)->emplace_back(name);
  return 0;
}

}  // namespace

std::unique_lock<std::recursive_mutex> lock_hdf5() {
  static std::recursive_mutex mutex;
  std::unique_lock lock(mutex);
  // After a failed write HDF5's own clean-up at exit can crash. This has to precede every other call.
  [[maybe_unused]] static const herr_t once = H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);  // thread-safe builds keep this setting per thread
  return lock;
}

Hdf5File Hdf5File::open(const std::filesystem::path& path) {
  if (read_file(path, 1).empty()) throw InputError(path.string() + ": the file is empty");
  const auto lock = lock_hdf5();
  const hid_t id = H5Fopen(path.c_str(), H5F_ACC_RDONLY, Hdf5Handle(access_without_locks()));
  if (id >= 0) return {id, path};
  throw InputError(path.string() + (H5Fis_hdf5(path.c_str()) > 0
                                        ? ": this HDF5 file is truncated or damaged; copy or save it again"
                                        : ": is not an HDF5 file"));
}

Hdf5File Hdf5File::create(const std::filesystem::path& path) {
  const auto lock = lock_hdf5();
  Hdf5File file(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, Hdf5Handle(creation_without_times(H5P_FILE_CREATE)),
                          Hdf5Handle(access_without_locks())),
                path);
  if (file.id_ < 0) file.fail_to_write("the header");
  return file;
}

Hdf5File::Hdf5File(Hdf5File&& other) noexcept
    : id_(std::exchange(other.id_, -1)), path_(std::move(other.path_)) {}

Hdf5File::~Hdf5File() {
  const auto lock = lock_hdf5();
  if (id_ >= 0) H5Fclose(id_);
}

void Hdf5File::close() {
  const auto lock = lock_hdf5();
  if (id_ >= 0 && H5Fclose(std::exchange(id_, -1)) < 0) fail_to_write("the end");
}

void Hdf5File::fail_to_read(const std::string& what) const {
  throw InputError(fmt::format("{}: {}", path_.string(), what));
}

void Hdf5File::fail_to_write(const std::string& what) const {
  throw std::runtime_error(fmt::format("cannot write {} of {}; is the disk full?", what, path_.string()));
}

Hdf5File::Kind Hdf5File::kind(const std::string& name) const {
  const auto lock = lock_hdf5();
  const Hdf5Handle object(H5Oopen(id_, name.c_str(), H5P_DEFAULT));
  if (!object.valid()) return Kind::absent;
  if (H5Iget_type(object) == H5I_GROUP) return Kind::group;
  const Hdf5Handle type(H5Dget_type(object));
  const H5T_class_t family = H5Tget_class(type);
  if (family == H5T_FLOAT || family == H5T_INTEGER) return Kind::real;
  const bool pair = family == H5T_COMPOUND && H5Tget_nmembers(type) == 2 &&
                    H5Tget_member_class(type, 0) == H5Tget_member_class(type, 1);
  return pair ? Kind::complex : Kind::other;
}

std::vector<std::string> Hdf5File::children(const std::string& group) const {
  const auto lock = lock_hdf5();
  std::vector<std::string> names;
  if (kind(group) != Kind::group) return names;
  if (H5Literate_by_name(id_, group.c_str(), H5_INDEX_NAME, H5_ITER_INC, nullptr, collect_name, &names,
                         H5P_DEFAULT) < 0) {
    fail_to_read(fmt::format("the group {} is damaged", in_quotes(group)));
  }
  return names;
}

std::vector<std::string> Hdf5File::arrays() const {
  const auto lock = lock_hdf5();
  std::vector<std::string> names;
  if (H5Lvisit(id_, H5_INDEX_NAME, H5_ITER_INC, collect_name, &names) < 0) {
    fail_to_read("this HDF5 file is damaged; copy or save it again");
  }
  for (std::string& name : names) name.insert(name.begin(), '/');
  std::erase_if(names, [&](const std::string& name) { return !has(name) || kind(name) == Kind::group; });
  return names;
}

Shape Hdf5File::shape(const std::string& name) const {
  const auto lock = lock_hdf5();
  const Hdf5Handle dataset(H5Dopen2(id_, name.c_str(), H5P_DEFAULT));
  if (!dataset.valid()) fail_to_read(fmt::format("there is no array {}", in_quotes(name)));
  const Hdf5Handle space(H5Dget_space(dataset));
  if (H5Sget_simple_extent_type(space) == H5S_NULL) return {0};
  std::vector<hsize_t> lengths(H5S_MAX_RANK);
  const int rank = H5Sget_simple_extent_dims(space, lengths.data(), nullptr);
  if (rank < 0) fail_to_read(fmt::format("the array {} is damaged", in_quotes(name)));
  return {lengths.begin(), lengths.begin() + rank};
}

template <class T>
Array<T> Hdf5File::read(const std::string& name) const {
  const auto lock = lock_hdf5();
  Array<T> array{shape(name), {}};
  if (kind(name) != Kind::real) fail_to_read(in_quotes(name) + " does not hold real numbers");
  const std::size_t size = checked_size(array.shape, path_.string() + ": " + in_quotes(name));
  if (size == 0) return array;
  const Hdf5Handle dataset(H5Dopen2(id_, name.c_str(), H5P_DEFAULT));
  // A map may well be its fill value alone, but a scan is not, and filling one takes long.
  constexpr std::size_t largest_map = 4'000'000;
  if (size > largest_map && was_never_written(dataset)) {
    fail_to_read(in_quotes(name) + " was declared, but no data was written to it; save it again");
  }
  array.values.resize(size);
  const hid_t type = std::is_same_v<T, float> ? H5T_NATIVE_FLOAT : H5T_NATIVE_DOUBLE;
  if (H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, array.values.data()) < 0) {
    fail_to_read(in_quotes(name) +
                 " is damaged, or compressed by a filter that is not installed (such as LZF); save it again, "
                 "plain or with gzip");
  }
  return array;
}

template Array<float> Hdf5File::read(const std::string&) const;
template Array<double> Hdf5File::read(const std::string&) const;

void Hdf5File::make_group(const std::string& name) {
  const auto lock = lock_hdf5();
  if (name.empty() || has(name)) return;
  make_group(name.substr(0, name.rfind('/') == std::string::npos ? 0 : name.rfind('/')));
  const Hdf5Handle creation(creation_without_times(H5P_GROUP_CREATE));
  if (!Hdf5Handle(H5Gcreate2(id_, name.c_str(), H5P_DEFAULT, creation, H5P_DEFAULT)).valid())
    fail_to_write(name);
}

void Hdf5File::write_array(const std::string& name, std::int64_t type, const void* values, std::size_t count,
                           const Shape& shape) {
  if (count != std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies())) {
    throw InputError(fmt::format("{} has {} values, but its shape is {}", name, count, to_text(shape)));
  }
  if (const std::size_t slash = name.rfind('/'); slash != std::string::npos)
    make_group(name.substr(0, slash));
  const std::vector<hsize_t> lengths(shape.begin(), shape.end());
  const Hdf5Handle space(H5Screate_simple(static_cast<int>(lengths.size()), lengths.data(), nullptr));
  const Hdf5Handle creation(creation_without_times(H5P_DATASET_CREATE));
  const Hdf5Handle dataset(H5Dcreate2(id_, name.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT));
  if (!dataset.valid() || (count > 0 && H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) < 0) ||
      H5Dflush(dataset) < 0) {
    fail_to_write(name);
  }
}

void Hdf5File::write(const std::string& name, std::span<const float> values, const Shape& shape) {
  const auto lock = lock_hdf5();
  write_array(name, H5T_NATIVE_FLOAT, values.data(), values.size(), shape);
}

void Hdf5File::write(const std::string& name, std::span<const double> values, const Shape& shape) {
  const auto lock = lock_hdf5();
  write_array(name, H5T_NATIVE_DOUBLE, values.data(), values.size(), shape);
}

}  // namespace sdpinn
