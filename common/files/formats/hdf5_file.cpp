#include "common/files/formats/hdf5_file.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <map>
#include <numeric>

#include "common/file_error.hpp"
#include "common/files/formats/hdf5_handle.hpp"
#include "common/files/input_log.hpp"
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

// A writer marks the file in its header, and a crash leaves the mark.
bool is_marked_as_open(const std::filesystem::path& path) {
  const std::string start = read_file(path, 12);
  return start.size() == 12 && start.starts_with("\x89HDF") && start[8] == 3 && (start[11] & 5) != 0;
}

// Empty for a hard link.
std::string link_target(hid_t file, const std::string& name) {
  H5L_info_t link{};
  if (H5Lget_info(file, name.c_str(), &link, H5P_DEFAULT) < 0 || link.type == H5L_TYPE_HARD) return {};
  std::string value(link.u.val_size + 1, '\0');
  H5Lget_val(file, name.c_str(), value.data(), link.u.val_size, H5P_DEFAULT);
  const char *other_file = nullptr, *object = nullptr;
  if (link.type == H5L_TYPE_EXTERNAL &&
      H5Lunpack_elink_val(value.data(), link.u.val_size, nullptr, &other_file, &object) >= 0)
    return fmt::format("{} in {}", in_quotes(object), in_quotes(other_file));
  return in_quotes(value.c_str());
}

herr_t collect_name(hid_t /*group*/, const char* name, const H5L_info_t* /*link*/, void* names) {
  static_cast<std::vector<std::string>*>(names)->emplace_back(name);
  return 0;
}

}  // namespace

Hdf5Lock::Hdf5Lock() {
  static std::recursive_mutex mutex;
  lock_ = std::unique_lock(mutex);
  restores_ = H5Eget_auto2(H5E_DEFAULT, &handler_, &handler_data_) >= 0;
  if (restores_) H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
}

Hdf5Lock::~Hdf5Lock() {
  if (restores_) H5Eset_auto2(H5E_DEFAULT, handler_, handler_data_);
}

void skip_hdf5_clean_up() { H5dont_atexit(); }

Hdf5File Hdf5File::open(const std::filesystem::path& path) {
  if (read_file(path, 1).empty()) throw FileError(path, "the file is empty");
  const Hdf5Lock lock;
  const hid_t id = H5Fopen(path.c_str(), H5F_ACC_RDONLY, Hdf5Handle(access_without_locks()));
  if (id >= 0) return {id, path};
  if (is_marked_as_open(path)) {
    throw FileError(
        path,
        "is being written, or its writer did not close it; wait for that program to end, or if it "
        "has, run h5clear -s on the file");
  }
  throw InputError(path.string() + (is_hdf5_file(path)
                                        ? ": this HDF5 file is truncated or damaged; copy or save it again"
                                        : ": is not an HDF5 file"));
}

Hdf5File Hdf5File::create(const std::filesystem::path& path) {
  const Hdf5Lock lock;
  Hdf5File file(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, Hdf5Handle(creation_without_times(H5P_FILE_CREATE)),
                          Hdf5Handle(access_without_locks())),
                path);
  if (file.id_ < 0) file.fail_to_write("the header");
  return file;
}

Hdf5File::Hdf5File(Hdf5File&& other) noexcept
    : id_(std::exchange(other.id_, -1)), path_(std::move(other.path_)) {}

Hdf5File::~Hdf5File() {
  const Hdf5Lock lock;
  if (id_ >= 0) H5Fclose(id_);
}

void Hdf5File::close() {
  const Hdf5Lock lock;
  if (id_ >= 0 && H5Fclose(std::exchange(id_, -1)) < 0) fail_to_write("the end");
}

void Hdf5File::fail_to_read(const std::string& what) const { throw FileError(path_, what); }

void Hdf5File::fail_to_write(const std::string& what) const {
  throw std::runtime_error(fmt::format("cannot write {} of {}; is the disk full?", what, path_.string()));
}

Hdf5File::Kind Hdf5File::kind(const std::string& name) const {
  const Hdf5Lock lock;
  const Hdf5Handle object(H5Oopen(id_, name.c_str(), H5P_DEFAULT));
  if (!object.valid()) return Kind::absent;
  if (H5Iget_type(object) == H5I_GROUP) return Kind::group;
  const Hdf5Handle type(H5Dget_type(object));
  const H5T_class_t family = H5Tget_class(type);
  if (family == H5T_FLOAT || family == H5T_INTEGER) return Kind::real;
  if (family == H5T_ENUM && H5Tget_nmembers(type) == 2) return Kind::boolean;  // as h5py stores one
  return member_for(type, Part::real).empty() || member_for(type, Part::imaginary).empty() ? Kind::other
                                                                                           : Kind::complex;
}

std::vector<std::string> Hdf5File::children(const std::string& group) const {
  const Hdf5Lock lock;
  std::vector<std::string> names;
  if (kind(group) != Kind::group) return names;
  if (H5Literate_by_name(id_, group.c_str(), H5_INDEX_NAME, H5_ITER_INC, nullptr, collect_name, &names,
                         H5P_DEFAULT) < 0) {
    fail_to_read(fmt::format("the group {} is damaged", in_quotes(group)));
  }
  return names;
}

std::vector<Hdf5File::Entry> Hdf5File::entries() const {
  // Links may form loops, or many ways to one group.
  constexpr int most_visits = 3;
  const Hdf5Lock lock;
  std::vector<Entry> found;
  std::map<Identity, int> visits{{identity_of(id_, "/"), most_visits}};
  std::deque<std::pair<std::string, std::string>> open{{"", ""}};  // names, and their links' targets
  while (!open.empty()) {
    const auto [name, target] = open.front();
    open.pop_front();
    if (!name.empty()) {
      Entry& entry = found.emplace_back(Entry{name, kind(name), identity_of(id_, name), false, target});
      if (entry.kind == Kind::absent) continue;
      if (!target.empty()) InputLog::note(file_of(Hdf5Handle(H5Oopen(id_, name.c_str(), H5P_DEFAULT))));
      const int earlier = visits[entry.identity]++;
      entry.is_alias = earlier > 0;
      if (entry.kind != Kind::group || earlier >= most_visits) continue;
    }
    std::vector<std::string> names = children(name.empty() ? "/" : name);
    std::ranges::reverse(names);
    for (const std::string& child : names) {
      const std::string path = fmt::format("{}/{}", name, child), link = link_target(id_, path);
      link.empty() ? open.emplace_front(path, link) : open.emplace_back(path, link);
    }
  }
  return found;
}

std::vector<std::string> Hdf5File::arrays() const {
  std::vector<std::string> names;
  for (const Entry& entry : entries()) {
    if (entry.kind != Kind::absent && entry.kind != Kind::group) names.push_back(entry.name);
  }
  return names;
}

Shape Hdf5File::shape(const std::string& name) const {
  const Hdf5Lock lock;
  const Hdf5Handle dataset(H5Dopen2(id_, name.c_str(), H5P_DEFAULT));
  if (!dataset.valid()) fail_to_read(fmt::format("there is no array {}", in_quotes(name)));
  const Hdf5Handle space(H5Dget_space(dataset));
  if (H5Sget_simple_extent_type(space) == H5S_NULL) return {0};
  std::vector<hsize_t> lengths(H5S_MAX_RANK);
  const int rank = H5Sget_simple_extent_dims(space, lengths.data(), nullptr);
  if (rank < 0) fail_to_read(fmt::format("the array {} is damaged", in_quotes(name)));
  return {lengths.begin(), lengths.begin() + rank};
}

void Hdf5File::make_group(const std::string& name) {
  const Hdf5Lock lock;
  if (name.empty() || has(name)) return;
  make_group(name.substr(0, name.rfind('/') == std::string::npos ? 0 : name.rfind('/')));
  const Hdf5Handle creation(creation_without_times(H5P_GROUP_CREATE));
  if (!Hdf5Handle(H5Gcreate2(id_, name.c_str(), H5P_DEFAULT, creation, H5P_DEFAULT)).valid())
    fail_to_write(name);
}

void Hdf5File::write_array(const std::string& name, std::int64_t type, const void* values, std::size_t count,
                           const Shape& shape, bool is_compressed) {
  if (count != std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies())) {
    throw InputError(fmt::format("{} has {} values, but its shape is {}", name, count, to_text(shape)));
  }
  if (const std::size_t slash = name.rfind('/'); slash != std::string::npos)
    make_group(name.substr(0, slash));
  const std::vector<hsize_t> lengths(shape.begin(), shape.end());
  const Hdf5Handle space(H5Screate_simple(static_cast<int>(lengths.size()), lengths.data(), nullptr));
  const Hdf5Handle creation(creation_without_times(H5P_DATASET_CREATE));
  if (is_compressed) {
    std::vector<hsize_t> chunk = lengths;
    chunk.front() = 1;
    if (H5Pset_chunk(creation, static_cast<int>(chunk.size()), chunk.data()) < 0 ||
        H5Pset_deflate(creation, 1) < 0)
      fail_to_write(name);
  }
  const Hdf5Handle dataset(H5Dcreate2(id_, name.c_str(), type, space, H5P_DEFAULT, creation, H5P_DEFAULT));
  if (!dataset.valid() || (count > 0 && H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) < 0) ||
      H5Dflush(dataset) < 0) {
    fail_to_write(name);
  }
}

void Hdf5File::write(const std::string& name, std::span<const float> values, const Shape& shape) {
  const Hdf5Lock lock;
  write_array(name, H5T_NATIVE_FLOAT, values.data(), values.size(), shape);
}

void Hdf5File::write_compressed(const std::string& name, std::span<const float> values, const Shape& shape) {
  const Hdf5Lock lock;
  write_array(name, H5T_NATIVE_FLOAT, values.data(), values.size(), shape, true);
}

void Hdf5File::write(const std::string& name, std::span<const double> values, const Shape& shape) {
  const Hdf5Lock lock;
  write_array(name, H5T_NATIVE_DOUBLE, values.data(), values.size(), shape);
}

void Hdf5File::write(const std::string& name, std::span<const std::complex<double>> values,
                     const Shape& shape) {
  const Hdf5Lock lock;
  // A compound of "r" and "i", as h5py stores complex numbers.
  const Hdf5Handle type(H5Tcreate(H5T_COMPOUND, sizeof(std::complex<double>)));
  H5Tinsert(type, "r", 0, H5T_NATIVE_DOUBLE);
  H5Tinsert(type, "i", sizeof(double), H5T_NATIVE_DOUBLE);
  write_array(name, type, values.data(), values.size(), shape);
}

bool is_hdf5_file(const std::filesystem::path& path) {
  const Hdf5Lock lock;
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored) && H5Fis_hdf5(path.c_str()) > 0;
}

}  // namespace sdpinn
