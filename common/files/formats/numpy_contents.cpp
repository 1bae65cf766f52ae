// NumPy's .npy, versions 1 to 3, and .npz, which is a ZIP archive of them.
#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "common/files/arrays/bytes.hpp"
#include "common/files/arrays/numbers.hpp"
#include "common/files/formats/foreign.hpp"
#include "common/files/formats/formats.hpp"
#include "common/files/formats/zip.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

constexpr std::size_t max_header_bytes = 1U << 17U;

struct NpyHeader {
  NumberType type;  // unknown for records, objects and text
  std::size_t data_offset = 0;
  bool is_complex = false, is_boolean = false, column_major = false;
  std::string time_unit;
  Shape shape;
};

// What follows `'key':` in the header's dictionary.
std::string_view value_of(std::string_view dictionary, std::string_view key) {
  const std::size_t at = dictionary.find(fmt::format("'{}'", key));
  const std::size_t colon = dictionary.find(':', at);
  if (colon == std::string_view::npos) fail_as_damaged();
  return trim(dictionary.substr(colon + 1));
}

std::size_t leading_count(std::string_view text) {
  std::size_t count = 0;
  if (std::from_chars(text.data(), text.data() + text.size(), count).ec != std::errc()) fail_as_damaged();
  return count;
}

Shape parse_shape(std::string_view text) {
  const std::size_t end = text.find(')');
  if (!text.starts_with('(') || end == std::string_view::npos) fail_as_damaged();
  Shape shape;
  for (const std::string& length : split(text.substr(1, end - 1), ',')) {
    if (!trim(length).empty()) shape.push_back(leading_count(trim(length)));
  }
  constexpr std::size_t max_rank = 64;
  if (shape.size() > max_rank) fail_as_damaged();
  return shape;
}

NpyHeader parse_header(std::string_view bytes) {
  if (slice(bytes, 0, 6) != "\x93NUMPY") fail_as_damaged();
  const std::uint64_t major = unsigned_at(bytes, 6, 1);
  if (major < 1 || major > 3) {
    throw InputError(fmt::format("is in version {} of NumPy's format; versions 1 to 3 can be read", major));
  }
  const std::size_t length_width = major == 1 ? 2 : 4;
  const std::string dictionary = replace_all(
      std::string(slice(bytes, 8 + length_width, unsigned_at(bytes, 8, length_width))), "\"", "'");
  NpyHeader header;
  header.data_offset = 8 + length_width + dictionary.size();
  const std::string_view type = value_of(dictionary, "descr");  // such as '<f8'
  if (type.size() < 4 || type[0] != '\'') return header;
  const char kind = type[2];
  header.is_complex = kind == 'c';
  header.is_boolean = kind == 'b';
  if (header.is_boolean) {
    header.type = {'u', 1, false};
  } else if (kind == 'f' || kind == 'i' || kind == 'u' || kind == 'c') {
    header.type = {kind == 'c' ? 'f' : kind, leading_count(type.substr(3)) / (kind == 'c' ? 2 : 1),
                   type[1] == '>'};
  } else if ((kind == 'M' || kind == 'm') && type.substr(3).starts_with("8[")) {
    header.type = {'i', 8, type[1] == '>'};
    header.time_unit = type.substr(5, std::min<std::size_t>(type.find(']') - 5, 8));
    if (header.time_unit == "m") header.time_unit = "min";
  }
  header.column_major = value_of(dictionary, "fortran_order").starts_with("True");
  header.shape = parse_shape(value_of(dictionary, "shape"));
  return header;
}

std::size_t data_size(const NpyHeader& header) {
  return checked_count(header.shape, "the array") * header.type.width * (header.is_complex ? 2 : 1);
}

// Time stamps are counted from the first, since a double cannot hold all their digits.
std::vector<double> elapsed(std::string_view data, bool big_endian) {
  std::vector<double> values;
  for (std::size_t at = 0; at < data.size(); at += 8)
    values.push_back(static_cast<double>(static_cast<std::int64_t>(unsigned_at(data, at, 8, big_endian) -
                                                                   unsigned_at(data, 0, 8, big_endian))));
  return values;
}

// Decodes only what lies in the box, and in short runs, so that the box is never in memory twice.
std::vector<double> box_of(const NpyHeader& header, std::string_view data, const Shape& shape,
                           const Slices& box, Part part) {
  constexpr std::size_t longest_run = 1U << 16U;
  const std::size_t width = header.type.width * (header.is_complex ? 2 : 1);
  const std::size_t count = checked_count(counts_of(box), "the array");
  std::size_t row = 1;  // so many values of the box follow each other in the file
  for (std::size_t k = box.size(); k-- > 0;) {
    row *= box[k].count;
    if (box[k].count < shape[k]) break;
  }
  const Shape strides = strides_of(shape);
  std::vector<double> values;
  values.reserve(count);
  while (values.size() < count) {
    std::size_t first = 0;
    for (std::size_t k = box.size(), rest = values.size(); k-- > 0; rest /= box[k].count)
      first += box[k].at(rest % box[k].count) * strides[k];
    const std::size_t length = std::min(longest_run, row - values.size() % row);
    std::vector<double> run = header.type.decode(data.substr(first * width, length * width));
    if (header.is_complex) run = part_of_pairs(std::move(run), part);
    values.insert(values.end(), run.begin(), run.end());
  }
  return values;
}

std::vector<double> values_of(const NpyHeader& header, std::string_view bytes, const Slices& box, Part part) {
  const std::string_view data = slice(bytes, header.data_offset, data_size(header));
  const Shape& shape = header.shape;
  if (!header.time_unit.empty()) {
    std::vector<double> times = elapsed(data, header.type.big_endian);
    return sliced(header.column_major ? from_column_major(shape, std::move(times))
                                      : Array<double>{shape, std::move(times)},
                  box);
  }
  if (!header.column_major) return box_of(header, data, shape, box, part);
  return from_column_major(counts_of(box), box_of(header, data, {shape.rbegin(), shape.rend()},
                                                  {box.rbegin(), box.rend()}, part))
      .values;
}

Variable variable_of(const std::string& name, const NpyHeader& header, decltype(Variable::load) load) {
  Variable variable{name, header.shape, header.is_complex, std::move(load)};
  variable.units = header.time_unit;
  variable.is_boolean = header.is_boolean;
  return variable;
}

}  // namespace

Contents npy_contents(std::string_view bytes) {
  const NpyHeader header = parse_header(bytes);
  if (!header.type.is_known()) {
    throw InputError("holds objects, records or text; save the field as an array of numbers");
  }
  slice(bytes, header.data_offset, data_size(header));  // a truncated file says so before anything else
  Contents contents;
  contents.format = Contents::Format::npy;
  contents.variables.push_back(variable_of(
      "array", header, [=](const Slices& box, Part part) { return values_of(header, bytes, box, part); }));
  return contents;
}

Contents npz_contents(std::string_view bytes) {
  Contents contents;
  contents.format = Contents::Format::npz;
  const std::vector<ZipMember> members = zip_members(bytes);
  for (const ZipMember& member : members) {
    if (member.name.starts_with("xl/")) fail_as_foreign(Foreign::xlsx);
  }
  for (const ZipMember& member : members) {
    if (member.name == "[Content_Types].xml" || member.name == "content.xml") {
      throw InputError("is a spreadsheet or another office document; save the table as CSV");
    }
    if (!member.name.ends_with(".npy") || member.name.starts_with("__MACOSX/")) continue;
    const NpyHeader header = parse_header(unzip(member, max_header_bytes));
    if (!header.type.is_known()) continue;
    const std::string name = member.name.substr(0, member.name.size() - 4);
    const auto load = [=](const Slices& box, Part part) {
      checked_size(header.shape, in_quotes(name));
      return values_of(header, unzip(member, header.data_offset + data_size(header)), box, part);
    };
    contents.variables.push_back(variable_of(name, header, load));
  }
  if (contents.variables.empty())
    throw InputError("is a ZIP archive without NumPy arrays of numbers; unpack it");
  return contents;
}

}  // namespace sdpinn
