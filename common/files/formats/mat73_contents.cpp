// MAT v7.3, which is HDF5 with every array's axes reversed, and cells and struct arrays as references.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <memory>
#include <set>

#include "common/files/formats/formats.hpp"
#include "common/files/formats/hdf5_file.hpp"

namespace sdpinn {
namespace {

class Mat73 {
 public:
  explicit Mat73(const std::filesystem::path& path)
      : file_(std::make_shared<const Hdf5File>(Hdf5File::open(path))) {
    for (const Hdf5File::Entry& entry : file_->entries()) objects_.emplace(entry.identity, entry.name);
    contents_.format = Contents::Format::mat;
  }

  Contents describe() && {
    for (const std::string& name : file_->children("/")) {
      if (!name.starts_with('#')) add("/" + name, name);
    }
    return std::move(contents_);
  }

 private:
  std::string class_of(const std::string& object) const {
    return file_->is_text(object, "MATLAB_class") ? file_->text(object, "MATLAB_class").value_or("") : "";
  }

  // Handles, objects, text and sparse matrices are passed over.
  void add(const std::string& object, const std::string& name) {
    if (!seen_.insert(object).second || file_->is_number(object, "MATLAB_empty")) return;
    const std::string type = class_of(object);
    const Hdf5File::Kind kind = file_->kind(object);
    if (kind == Hdf5File::Kind::group) {
      if (type == "struct") add_fields(object, name);
    } else if (type == "cell") {
      add_elements(object, name + "{", "}");
    } else if (kind != Hdf5File::Kind::other && kind != Hdf5File::Kind::absent &&
               (type == "double" || type == "single" || type.starts_with("int") || type.starts_with("uint") ||
                type == "logical" || type.empty())) {
      add_array(object, name, kind == Hdf5File::Kind::complex);
    }
  }

  void add_fields(const std::string& group, const std::string& name) {
    for (const std::string& field : file_->children(group)) {
      const std::string object = fmt::format("{}/{}", group, field);
      if (class_of(object).empty() && file_->kind(object) == Hdf5File::Kind::other) {
        add_elements(object, name + "(", ")." + field);
      } else {
        add(object, fmt::format("{}.{}", name, field));
      }
    }
  }

  void add_elements(const std::string& object, const std::string& before, const std::string& after) {
    for (int index = 0; const Hdf5File::Identity& element : file_->references(object)) {
      ++index;
      if (objects_.contains(element)) add(objects_.at(element), fmt::format("{}{}{}", before, index, after));
    }
  }

  void add_array(const std::string& object, const std::string& name, bool is_complex) {
    const Shape stored = file_->shape(object);
    const auto load = [file = file_, object](const Slices& box, Part part) {
      return from_column_major(counts_of(box), file->read_box(object, {box.rbegin(), box.rend()}, part))
          .values;
    };
    contents_.variables.push_back({name, {stored.rbegin(), stored.rend()}, is_complex, load});
    contents_.variables.back().is_boolean =
        class_of(object) == "logical" || file_->kind(object) == Hdf5File::Kind::boolean;
  }

  std::shared_ptr<const Hdf5File> file_;
  std::map<Hdf5File::Identity, std::string> objects_;
  std::set<std::string> seen_;
  Contents contents_;
};

}  // namespace

Contents mat73_contents(const std::filesystem::path& path) { return Mat73(path).describe(); }

}  // namespace sdpinn
