// A file of any format as a list of named arrays and their metadata. Failures here throw InputError without
// the file's name, which read_dataset adds.
#pragma once

#include <cmath>
#include <complex>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "common/files/arrays/array.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {

// Bad input that an option would resolve. `key` names the option, and `example` is a value that would be
// accepted, though it need not be the right one.
class NeedsOption : public InputError {
 public:
  NeedsOption(const std::string& message, const char* key, const std::string& example)
      : InputError(message), key_(key), example_(example) {}
  const char* key() const { return key_; }
  std::string example() const { return example_.what(); }

 private:
  const char* key_;
  std::runtime_error example_;  // a string whose copies cannot throw
};

enum class Part { real, imaginary };

// One part of complex values that are stored as real, imaginary, real, ...
std::vector<double> part_of_pairs(std::vector<double> pairs, Part part);

// Packed data, by NetCDF's CF conventions: value = stored * scale + offset, or NaN if missing or out of
// range.
struct Packing {
  std::vector<double> missing;
  double lowest = -HUGE_VAL, highest = HUGE_VAL;
  double scale = 1, offset = 0;
  double wrap = 0;  // added to negative numbers, which are unsigned ones in a signed type

  // `attribute(name)` returns that attribute's numbers, if any. `bits` is the width of an integer type, and 0
  // for any other type.
  static Packing from(const std::function<std::vector<double>(const char*)>& attribute, bool is_unsigned,
                      int bits);
  void unpack(std::vector<double>& values) const;
};

// Parts of an array that hold no data, though they read as numbers.
struct Gaps {
  std::vector<Slices> boxes;
  std::string cause;  // "was never written"
};

struct Variable {
  std::string name;  // "u", "scan/u" in a group, "scan.u" in a struct; an attribute is a child of its owner
  Shape shape;       // in the order that the program that saved it shows
  bool is_complex = false;
  // Loads a box of the array, with steps of 1, in row-major order. Call it through values() or a View.
  std::function<std::vector<double>(const Slices&, Part)> load;

  std::vector<std::string> dimensions = {};  // the axes' names, if the file has them
  std::vector<std::string> scales = {};      // and the variables that hold their coordinates
  std::string units = {};
  Packing packing = {};
  std::function<Gaps(const Slices& part)> gaps = {};
  bool is_alias = false;  // a link to an array that has another name too
  bool is_attribute = false;
  bool is_boolean = false;
  bool loads_steps = false;  // `load` takes any steps, so a thinned part needs no room for the whole
  std::optional<Georeference> georeference = {};  // of the coordinates x and y that the file gives it

  std::vector<double> values() const;      // refuses complex data
  Shape squeezed_shape() const;            // without the axes of length 1
  std::vector<std::string> parts() const;  // of the name
  std::string described() const;           // "'u' (30 x 30 x 198)"
};

// For formats that can only be read whole: `load` returns the entire array, which is then cut.
Variable loaded_whole(std::string name, Shape shape, bool is_complex,
                      std::function<std::vector<double>(Part)> load);
Variable in_memory(std::string name, Shape shape, std::vector<double> values, std::string units = {});
Variable maybe_complex(std::string name, Shape shape,
                       const std::vector<std::complex<double>>& values);  // real, if they all are

// The metadata that a DICOM converter has written beside an MR series.
struct SeriesNotes {
  bool is_phase = false;
  std::optional<double> makers_turn = {};  // one phase cycle, in the manufacturer's integers
  std::vector<double> slice_times = {};    // in seconds
};

struct Contents {
  enum class Format {
    hdf5,
    netcdf,
    mat,
    npy,
    npz,
    text,
    octave,
    comsol,
    segy,
    seismic_unix,
    seg2,
    uff,
    tiff,
    images,
    nifti,
    memory
  };
  Format format = Format::text;
  std::vector<Variable> variables;
  std::vector<Variable> booleans;    // open_contents moves them here: they can be masks, and nothing else
  bool is_stored_dataset = false;    // sdpinn wrote it
  bool shows_zero_as_white = false;  // by a tag of TIFF's
  std::vector<std::string> warnings;
  std::vector<std::string> unreadable;     // what is named in the file but cannot be opened, and why
  std::optional<std::string> bad_label;    // why a table's header gives no coordinates
  std::optional<Orientation> orientation;  // of the coordinates x, y and z that the file gives
  SeriesNotes series;
  std::vector<SourcePlace> sources;  // of a stored dataset
  // The names of the arrays that may be the field, in formats that mark which arrays are recorded signals.
  std::vector<std::string> signals;
  // Set for a seismic cube, whose grid has only spacings: it gives the same file as a list of points, which
  // can be placed relative to other files.
  std::function<Contents()> as_points;

  const Variable* named(std::string_view name) const;
  // The variable called `leaf`, in any case, that is nearest to `field` in the file's tree and belongs to no
  // other scan.
  const Variable* companion(const Variable& field, std::string_view leaf) const;
  // The first companion, in the order of `leaves`, that exists and satisfies `suits`.
  const Variable* companion(const Variable& field, const std::vector<std::string>& leaves,
                            const std::function<bool(const Variable&)>& suits) const;
};

std::string to_text(Contents::Format format);

// The array called `name`, or if that is empty, the only one that is plausible as the field.
const Variable& choose_field(const Contents& contents, const std::string& name);

}  // namespace sdpinn
