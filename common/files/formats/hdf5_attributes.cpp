#include <fmt/format.h>

#include "common/files/formats/hdf5_file.hpp"
#include "common/files/formats/hdf5_handle.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

struct Attribute {
  Attribute(hid_t file, const std::string& object, const std::string& name)
      : id(H5Aopen_by_name(file, object.c_str(), name.c_str(), H5P_DEFAULT, H5P_DEFAULT)),
        type(H5Aget_type(id)),
        space(H5Aget_space(id)) {}

  hssize_t count() const { return H5Sget_simple_extent_npoints(space); }
  bool is_text() const { return H5Tget_class(type) == H5T_STRING; }
  bool is_number() const {
    return count() == 1 && (H5Tget_class(type) == H5T_FLOAT || H5Tget_class(type) == H5T_INTEGER);
  }

  Hdf5Handle id, type, space;
};

// What h5py and MATLAB both show as a string.
hid_t text_type() {
  const hid_t type = H5Tcopy(H5T_C_S1);
  H5Tset_size(type, H5T_VARIABLE);
  H5Tset_cset(type, H5T_CSET_UTF8);
  return type;
}

// `read` fills a buffer with `count` values of `type`, and says whether it could.
template <class Read>
std::optional<std::vector<std::string>> texts_from(hid_t type, hssize_t count, const Read& read) {
  constexpr hssize_t max_bytes = 1 << 24;
  const auto width = static_cast<hssize_t>(H5Tget_size(type));
  if (H5Tget_class(type) != H5T_STRING || count < 0 || width <= 0 || count > max_bytes / width)
    return std::nullopt;
  std::vector<std::string> texts;
  if (count == 0) return texts;
  if (H5Tis_variable_str(type) > 0) {
    std::vector<char*> pointers(count);
    if (!read(static_cast<void*>(pointers.data()))) return std::nullopt;
    for (char* pointer : pointers) {
      texts.emplace_back(pointer != nullptr ? pointer : "");
      H5free_memory(pointer);
    }
    return texts;
  }
  std::string bytes(count * width, '\0');
  if (!read(bytes.data())) return std::nullopt;
  for (hssize_t i = 0; i < count; ++i) {
    const std::string padded = bytes.substr(i * width, width);
    texts.push_back(padded.substr(0, padded.find('\0')));
  }
  return texts;
}

std::string described(const std::string& object, const std::string& name) {
  return fmt::format("the attribute {} of {}", in_quotes(name), in_quotes(object));
}

}  // namespace

std::vector<std::string> Hdf5File::attributes(const std::string& object) const {
  const Hdf5Lock lock;
  std::vector<std::string> names;
  const auto collect = [](hid_t, const char* name, const H5A_info_t*, void* list) -> herr_t {
    static_cast<std::vector<std::string>*>(list)->emplace_back(name);
    return 0;
  };
  if (has(object) && H5Aiterate_by_name(id_, object.c_str(), H5_INDEX_NAME, H5_ITER_INC, nullptr, collect,
                                        &names, H5P_DEFAULT) < 0) {
    fail_to_read(fmt::format("the attributes of {} are damaged", in_quotes(object)));
  }
  return names;
}

bool Hdf5File::is_number(const std::string& object, const std::string& name) const {
  const Hdf5Lock lock;
  return Attribute(id_, object, name).is_number();
}

bool Hdf5File::is_text(const std::string& object, const std::string& name) const {
  const Hdf5Lock lock;
  return Attribute(id_, object, name).is_text();
}

bool Hdf5File::read_scalar(const std::string& object, const std::string& name, std::int64_t type,
                           void* value) const {
  const Attribute attribute(id_, object, name);
  if (!attribute.id.valid()) return false;
  if (!attribute.is_number() || H5Aread(attribute.id, type, value) < 0) {
    fail_to_read(described(object, name) + " must be one number");
  }
  return true;
}

std::optional<double> Hdf5File::number(const std::string& object, const std::string& name) const {
  const Hdf5Lock lock;
  double value = 0;
  return read_scalar(object, name, H5T_NATIVE_DOUBLE, &value) ? std::optional(value) : std::nullopt;
}

std::optional<std::uint64_t> Hdf5File::integer(const std::string& object, const std::string& name) const {
  const Hdf5Lock lock;
  std::uint64_t value = 0;
  return read_scalar(object, name, H5T_NATIVE_UINT64, &value) ? std::optional(value) : std::nullopt;
}

std::vector<std::string> Hdf5File::texts(const std::string& object, const std::string& name) const {
  const Hdf5Lock lock;
  const Attribute attribute(id_, object, name);
  if (!attribute.id.valid() || attribute.count() == 0) return {};
  const auto read = [&](void* buffer) { return H5Aread(attribute.id, attribute.type, buffer) >= 0; };
  if (auto values = texts_from(attribute.type, attribute.count(), read)) return *std::move(values);
  fail_to_read(described(object, name) + " must be text");
}

std::vector<std::string> Hdf5File::read_texts(const std::string& name) const {
  const Hdf5Lock lock;
  const Hdf5Handle dataset(H5Dopen2(id_, name.c_str(), H5P_DEFAULT)), type(H5Dget_type(dataset));
  const auto read = [&](void* buffer) {
    return H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, buffer) >= 0;
  };
  return texts_from(type, H5Sget_simple_extent_npoints(Hdf5Handle(H5Dget_space(dataset))), read)
      .value_or(std::vector<std::string>());
}

std::vector<double> Hdf5File::numbers(const std::string& object, const std::string& name) const {
  constexpr hssize_t most = 1024;
  const Hdf5Lock lock;
  const Attribute attribute(id_, object, name);
  if (attribute.count() <= 0 || attribute.count() > most || attribute.is_text()) return {};
  std::vector<double> values(attribute.count());
  return H5Aread(attribute.id, H5T_NATIVE_DOUBLE, values.data()) >= 0 ? values : std::vector<double>();
}

std::optional<std::string> Hdf5File::text(const std::string& object, const std::string& name) const {
  const auto values = texts(object, name);
  if (values.empty()) return std::nullopt;
  return fmt::format("{}", fmt::join(values, "\n"));
}

void Hdf5File::write_attribute(const std::string& object, const std::string& name, std::int64_t type,
                               const void* values, const Shape& shape) {
  make_group(object);
  const std::vector<hsize_t> lengths(shape.begin(), shape.end());
  const Hdf5Handle space(H5Screate_simple(static_cast<int>(lengths.size()), lengths.data(), nullptr));
  const Hdf5Handle owner(H5Oopen(id_, object.c_str(), H5P_DEFAULT));
  const Hdf5Handle attribute(H5Acreate2(owner, name.c_str(), type, space, H5P_DEFAULT, H5P_DEFAULT));
  if (!attribute.valid() || (shape != Shape{0} && H5Awrite(attribute, type, values) < 0)) {
    fail_to_write(described(object, name));
  }
}

void Hdf5File::set_number(const std::string& object, const std::string& name, double value) {
  const Hdf5Lock lock;
  write_attribute(object, name, H5T_NATIVE_DOUBLE, &value, {});
}

void Hdf5File::set_integer(const std::string& object, const std::string& name, std::uint64_t value) {
  const Hdf5Lock lock;
  write_attribute(object, name, H5T_NATIVE_UINT64, &value, {});
}

void Hdf5File::set_text(const std::string& object, const std::string& name, const std::string& value) {
  const Hdf5Lock lock;
  const char* pointer = value.c_str();
  write_attribute(object, name, Hdf5Handle(text_type()), static_cast<const void*>(&pointer), {});
}

void Hdf5File::set_texts(const std::string& object, const std::string& name,
                         const std::vector<std::string>& values) {
  const Hdf5Lock lock;
  std::vector<const char*> pointers;
  pointers.reserve(values.size());
  for (const std::string& value : values) pointers.push_back(value.c_str());
  write_attribute(object, name, Hdf5Handle(text_type()), static_cast<const void*>(pointers.data()),
                  {values.size()});
}

}  // namespace sdpinn
