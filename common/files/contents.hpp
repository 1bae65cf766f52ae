// A file of any format as a list of named arrays. What fails here throws InputError without the file's name,
// which read_dataset adds.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "common/files/array.hpp"

namespace sdpinn {

struct Variable {
  std::string name;  // "u", "scan/u" in a group, "scan.u" in a struct; an attribute is a child of its owner
  Shape shape;       // as the program that saved it shows it
  bool is_complex = false;
  std::function<std::vector<double>()> load;  // row-major; call it through values()

  void check_readable() const;  // refuses complex data, and a shape above the limit
  std::vector<double> values() const;
  Shape squeezed_shape() const;            // without the axes of length 1
  std::vector<std::string> parts() const;  // of the name
  std::string described() const;           // "'u' (30 x 30 x 198)"
};

struct Contents {
  enum class Format { hdf5, mat, npy, npz, text };
  Format format = Format::text;
  std::vector<Variable> variables;

  // What only a text table has: the axes that its header names, and labels along each of its two axes.
  std::string axes;
  std::vector<std::vector<double>> axis_labels;
  std::vector<std::string> warnings;

  // The variable called `leaf`, in any case, that is nearest to `field` in the file's tree, if there is one.
  const Variable* companion(const Variable& field, std::string_view leaf) const;
};

std::string to_text(Contents::Format format);

// Tells the format by the content.
Contents open_contents(const std::filesystem::path& path);

// The one plausible array, or the one called `name`.
const Variable& choose_field(const Contents& contents, const std::string& name);

Contents hdf5_contents(const std::filesystem::path& path);
Contents mat_contents(const std::filesystem::path& path, std::string_view bytes);
// The variables of these two point into `bytes`.
Contents npy_contents(std::string_view bytes);
Contents npz_contents(std::string_view bytes);
Contents text_contents(std::string_view bytes);

}  // namespace sdpinn
