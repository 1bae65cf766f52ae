// HDF5's C API with RAII, under one lock for the whole process, and with no error stack printed.
// Names are paths such as "/given/c2". Reading throws InputError; writing throws std::runtime_error.
#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/files/array.hpp"

namespace sdpinn {

// Hold it around any other use of the HDF5 library, such as matio's.
std::unique_lock<std::recursive_mutex> lock_hdf5();

class Hdf5File {
 public:
  enum class Kind { absent, group, real, complex, other };

  static Hdf5File open(const std::filesystem::path& path);
  // The same writes give the same bytes. Write to an AtomicFile's temporary, then close() and commit().
  static Hdf5File create(const std::filesystem::path& path);
  Hdf5File(Hdf5File&& other) noexcept;
  Hdf5File& operator=(Hdf5File&&) = delete;
  ~Hdf5File();
  // Unlike the destructor, it reports a failure such as a full disk.
  void close();

  Kind kind(const std::string& name) const;
  bool has(const std::string& name) const { return kind(name) != Kind::absent; }
  std::vector<std::string> children(const std::string& group) const;  // sorted; none if it is absent
  std::vector<std::string> arrays() const;                            // every array's path, at any depth
  Shape shape(const std::string& name) const;

  // T is float or double; the file may hold any real or integer type.
  template <class T>
  Array<T> read(const std::string& name) const;
  // Groups on the way are made as needed.
  void write(const std::string& name, std::span<const float> values, const Shape& shape);
  void write(const std::string& name, std::span<const double> values, const Shape& shape);
  void make_group(const std::string& name);

  // Attributes of the group or array `object`. An absent one gives nothing, and one of another type throws.
  std::vector<std::string> attributes(const std::string& object) const;  // sorted
  std::optional<double> number(const std::string& object, const std::string& name) const;
  std::optional<std::uint64_t> integer(const std::string& object, const std::string& name) const;
  std::optional<std::string> text(const std::string& object, const std::string& name) const;
  std::vector<std::string> texts(const std::string& object, const std::string& name) const;
  bool is_number(const std::string& object, const std::string& name) const;
  bool is_text(const std::string& object, const std::string& name) const;

  // An absent `object` is made, as a group. Each attribute can be set once.
  void set_number(const std::string& object, const std::string& name, double value);
  void set_integer(const std::string& object, const std::string& name, std::uint64_t value);
  void set_text(const std::string& object, const std::string& name, const std::string& value);
  void set_texts(const std::string& object, const std::string& name, const std::vector<std::string>& values);

 private:
  Hdf5File(std::int64_t id, std::filesystem::path path) : id_(id), path_(std::move(path)) {}
  void write_array(const std::string& name, std::int64_t type, const void* values, std::size_t count,
                   const Shape& shape);
  void write_attribute(const std::string& object, const std::string& name, std::int64_t type,
                       const void* values, const Shape& shape);
  bool read_scalar(const std::string& object, const std::string& name, std::int64_t type, void* value) const;
  [[noreturn]] void fail_to_read(const std::string& what) const;
  [[noreturn]] void fail_to_write(const std::string& what) const;

  std::int64_t id_;
  std::filesystem::path path_;
};

}  // namespace sdpinn
