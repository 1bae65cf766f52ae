// MAT files from v4 to v7, through matio. It replaces HDF5's error handler, so it runs under Hdf5Lock.
#include <fmt/format.h>
#include <matio.h>
#include <zlib.h>

#include <array>
#include <memory>

#include "common/files/arrays/bytes.hpp"
#include "common/files/formats/formats.hpp"
#include "common/files/formats/hdf5_file.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

using MatVariable = std::unique_ptr<matvar_t, decltype(&Mat_VarFree)>;
using Route = std::vector<std::size_t>;  // from a top-level variable down through its fields and cells

bool matio_complained = false;

class MatFile {
 public:
  explicit MatFile(const std::filesystem::path& path) {
    const Hdf5Lock lock;
    Mat_LogInitFunc("sdpinn", [](int level, char* /*message*/) {
      if (level == MATIO_LOG_LEVEL_ERROR || level == MATIO_LOG_LEVEL_CRITICAL) matio_complained = true;
    });
    file_ = Mat_Open(path.c_str(), MAT_ACC_RDONLY);
    if (file_ == nullptr) fail_as_damaged();
  }
  MatFile(const MatFile&) = delete;
  MatFile& operator=(const MatFile&) = delete;
  ~MatFile() {
    const Hdf5Lock lock;
    loaded_.reset();
    Mat_Close(file_);
  }

  MatVariable next_header() { return {Mat_VarReadNextInfo(file_), Mat_VarFree}; }

  // matio reads a struct whole, so the last one is kept for its other fields.
  const matvar_t& load(const std::string& name) {
    if (loaded_ == nullptr || name != loaded_->name) {
      matio_complained = false;
      loaded_.reset(Mat_VarRead(file_, name.c_str()));
      if (loaded_ == nullptr || matio_complained) fail_as_damaged();
    }
    return *loaded_;
  }

 private:
  mat_t* file_ = nullptr;
  MatVariable loaded_{nullptr, Mat_VarFree};
};

bool inflates_cleanly(std::string_view packed) {
  z_stream stream{};
  if (inflateInit(&stream) != Z_OK) throw std::bad_alloc();
  stream.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data()));
  stream.avail_in = packed.size();
  std::array<Bytef, 1U << 15U> discarded{};
  int status = Z_OK;
  while (status == Z_OK) {
    stream.next_out = discarded.data();
    stream.avail_out = discarded.size();
    status = inflate(&stream, Z_NO_FLUSH);
  }
  inflateEnd(&stream);
  return status != Z_DATA_ERROR;
}

// matio takes a short read for the end of the file, and stops inflating before the checksum.
void check_elements(std::string_view bytes) {
  const bool big_endian = slice(bytes, 126, 2) == "MI";
  if (unsigned_at(bytes, 124, 2, big_endian) == MAT_FT_MAT73) fail_as_damaged();
  for (std::size_t at = 128; at < bytes.size();) {
    const std::string_view element = slice(bytes, at + 8, unsigned_at(bytes, at + 4, 4, big_endian));
    if (unsigned_at(bytes, at, 4, big_endian) == MAT_T_COMPRESSED && !inflates_cleanly(element))
      fail_as_damaged();
    at += 8 + element.size();
  }
}

template <class T>
std::vector<double> widened(const matvar_t& variable, std::size_t count, Part part) {
  if (variable.data == nullptr || variable.nbytes != count * sizeof(T)) fail_as_damaged();
  const auto* split = static_cast<const mat_complex_split_t*>(variable.data);
  const T* values = static_cast<const T*>(variable.isComplex == 0 ? variable.data
                                          : part == Part::real    ? split->Re
                                                                  : split->Im);
  return {values, values + count};
}

std::vector<double> numbers_of(const matvar_t& variable, std::size_t count, Part part) {
  // In the order of matio's classes.
  constexpr std::array readers{widened<double>,       widened<float>,         widened<std::int8_t>,
                               widened<std::uint8_t>, widened<std::int16_t>,  widened<std::uint16_t>,
                               widened<std::int32_t>, widened<std::uint32_t>, widened<std::int64_t>,
                               widened<std::uint64_t>};
  static_assert(MAT_C_UINT64 - MAT_C_DOUBLE + 1 == readers.size());
  return readers.at(variable.class_type - MAT_C_DOUBLE)(variable, count, part);
}

bool is_numeric(const matvar_t& variable) {
  return variable.class_type >= MAT_C_DOUBLE && variable.class_type <= MAT_C_UINT64;
}

// The fields of each element of a struct array in turn, or the cells of a cell array.
std::span<matvar_t* const> children_of(const matvar_t& variable) {
  if (variable.data == nullptr || (variable.class_type != MAT_C_STRUCT && variable.class_type != MAT_C_CELL))
    return {};
  return {static_cast<matvar_t* const*>(variable.data), variable.nbytes / sizeof(matvar_t*)};
}

std::string child_name(const matvar_t& parent, const std::string& name, std::size_t index) {
  if (parent.class_type == MAT_C_CELL) return fmt::format("{}{{{}}}", name, index + 1);
  const std::size_t fields = Mat_VarGetNumberOfFields(const_cast<matvar_t*>(&parent));
  char* const* names = Mat_VarGetStructFieldnames(&parent);
  if (fields == 0 || names == nullptr || names[index % fields] == nullptr) fail_as_damaged();
  const bool is_array = children_of(parent).size() > fields;
  return fmt::format("{}{}.{}", name, is_array ? fmt::format("({})", index / fields + 1) : "",
                     names[index % fields]);
}

struct Leaf {
  Variable variable;
  Route route;
};

void gather_leaves(const matvar_t& variable, const std::string& name, const Route& route,
                   std::vector<Leaf>& leaves) {
  if (is_numeric(variable) && variable.dims != nullptr) {
    leaves.push_back(
        {{name, Shape(variable.dims, variable.dims + variable.rank), variable.isComplex != 0, {}}, route});
    leaves.back().variable.is_boolean = variable.isLogical != 0;
  }
  const auto children = children_of(variable);
  for (std::size_t index = 0; index < children.size(); ++index) {
    if (children[index] == nullptr) continue;
    Route deeper = route;
    deeper.push_back(index);
    gather_leaves(*children[index], child_name(variable, name, index), deeper, leaves);
  }
}

std::vector<double> load_leaf(MatFile& file, const std::string& top, const Leaf& leaf, Part part) {
  const Hdf5Lock lock;
  const matvar_t* variable = &file.load(top);
  for (const std::size_t index : leaf.route) {
    const auto children = children_of(*variable);
    if (index >= children.size() || children[index] == nullptr) fail_as_damaged();
    variable = children[index];
  }
  if (!is_numeric(*variable)) fail_as_damaged();
  const Shape& shape = leaf.variable.shape;
  return from_column_major(shape, numbers_of(*variable, checked_size(shape, top), part)).values;
}

}  // namespace

Contents mat_contents(const std::filesystem::path& path, std::string_view bytes) {
  const bool is_v4 = bytes.substr(0, 4).find('\0') != std::string_view::npos;
  if (!is_v4) check_elements(bytes);
  const std::size_t most_values = bytes.size() * max_deflate_ratio;

  const Hdf5Lock lock;
  const auto file = std::make_shared<MatFile>(path);
  Contents contents;
  contents.format = Contents::Format::mat;
  while (const MatVariable header = file->next_header()) {
    if (header->name == nullptr || header->name[0] == '\0') continue;  // the data behind objects and handles
    const std::string top = header->name;
    const auto leaves = std::make_shared<std::vector<Leaf>>();
    gather_leaves(*header, top, {}, *leaves);
    for (std::size_t i = 0; i < leaves->size(); ++i) {
      const auto load = [=](Part part) {
        std::size_t total = 0;
        for (const Leaf& leaf : *leaves)
          total += checked_size(leaf.variable.shape, in_quotes(leaf.variable.name));
        if (checked_size({total}, in_quotes(top)) > most_values) fail_as_damaged();
        return load_leaf(*file, top, (*leaves)[i], part);
      };
      const Variable& leaf = (*leaves)[i].variable;
      contents.variables.push_back(loaded_whole(leaf.name, leaf.shape, leaf.is_complex, load));
      contents.variables.back().is_boolean = leaf.is_boolean;
    }
  }
  return contents;
}

}  // namespace sdpinn
