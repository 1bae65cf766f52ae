// HDF5's C API with RAII, under one lock for the whole process, and with no error stack printed.
// Names are paths such as "/given/c2". Reading throws InputError; writing throws std::runtime_error.
#pragma once

#include <array>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <mutex>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "common/files/arrays/contents.hpp"

namespace sdpinn {

// Hold it around any other use of the HDF5 library, such as matio's. It silences HDF5's messages while it
// exists, and then restores the host program's error handler.
class Hdf5Lock {
 public:
  Hdf5Lock();
  Hdf5Lock(const Hdf5Lock&) = delete;
  Hdf5Lock& operator=(const Hdf5Lock&) = delete;
  ~Hdf5Lock();

 private:
  std::unique_lock<std::recursive_mutex> lock_;
  int (*handler_)(std::int64_t, void*) = nullptr;
  void* handler_data_ = nullptr;
  bool restores_ = false;
};

// After a failed write, HDF5's own clean-up at exit can crash. A program may call this before any other use
// of HDF5; a library must not.
void skip_hdf5_clean_up();

class Hdf5File {
 public:
  enum class Kind { absent, group, real, complex, boolean, other };
  using Identity = std::array<unsigned long, 4>;  // the same for all names of one object

  struct Entry {
    std::string name;
    Kind kind = Kind::absent;  // absent: it cannot be opened
    Identity identity{};
    bool is_alias = false;  // an earlier entry is the same object
    std::string target;     // of a link
  };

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
  // Every group and array, also through links; those behind links come last.
  std::vector<Entry> entries() const;
  Shape shape(const std::string& name) const;
  int integer_bits(const std::string& name) const;                  // 0 for floating point
  std::optional<double> fill_value(const std::string& name) const;  // if its writer has set one
  // Chunks that were never written, and what a virtual array's sources do not supply.
  Gaps gaps(const std::string& name, const Slices& part) const;
  // The objects that an array of references points to. With `attribute`, the first of each list in that
  // attribute of the array.
  std::vector<Identity> references(const std::string& name, const std::string& attribute = {}) const;

  // T is float or double; the file may hold any real or integer type.
  template <class T>
  Array<T> read(const std::string& name) const;
  // With `elapsed`, integers are counted from the array's first, so that time stamps keep their digits.
  std::vector<double> read_box(const std::string& name, const Slices& box, Part part,
                               bool elapsed = false) const;
  // Empty unless it is a short array of text.
  std::vector<std::string> read_texts(const std::string& name) const;
  // Groups on the way are made as needed.
  void write(const std::string& name, std::span<const float> values, const Shape& shape);
  void write(const std::string& name, std::span<const double> values, const Shape& shape);
  void write(const std::string& name, std::span<const std::complex<double>> values, const Shape& shape);
  // With gzip, in a chunk for each index of the first axis. It is quick for an array that is mostly NaN.
  void write_compressed(const std::string& name, std::span<const float> values, const Shape& shape);
  void make_group(const std::string& name);

  // Attributes of the group or array `object`. An absent one gives nothing, and one of another type throws.
  std::vector<std::string> attributes(const std::string& object) const;  // sorted
  std::optional<double> number(const std::string& object, const std::string& name) const;
  std::optional<std::uint64_t> integer(const std::string& object, const std::string& name) const;
  std::optional<std::string> text(const std::string& object, const std::string& name) const;
  std::vector<std::string> texts(const std::string& object, const std::string& name) const;
  std::vector<double> numbers(const std::string& object,
                              const std::string& name) const;  // none for another type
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
                   const Shape& shape, bool is_compressed = false);
  void write_attribute(const std::string& object, const std::string& name, std::int64_t type,
                       const void* values, const Shape& shape);
  void read_into(const std::string& name, const Slices& box, std::int64_t type, void* values) const;
  bool read_scalar(const std::string& object, const std::string& name, std::int64_t type, void* value) const;
  [[noreturn]] void fail_to_read(const std::string& what) const;
  [[noreturn]] void fail_to_write(const std::string& what) const;

  std::int64_t id_;
  std::filesystem::path path_;
};

// Decides by the file's content, whatever its name.
bool is_hdf5_file(const std::filesystem::path& path);

}  // namespace sdpinn
