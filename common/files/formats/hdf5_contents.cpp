// HDF5, and so NetCDF-4, with the conventions by which instruments and libraries describe their arrays in it.
#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <memory>
#include <set>
#include <utility>

#include "common/files/arrays/units.hpp"
#include "common/files/formats/formats.hpp"
#include "common/files/stored/stored_format.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

using Names = std::vector<std::string>;
using Entry = Hdf5File::Entry;

std::string parent_of(const std::string& name) {
  return name.substr(0, std::max<std::size_t>(name.rfind('/'), 1));
}

class Describer {
 public:
  explicit Describer(const std::filesystem::path& path)
      : file_(std::make_shared<const Hdf5File>(Hdf5File::open(path))), entries_(file_->entries()) {
    contents_.format = Contents::Format::hdf5;
    contents_.is_stored_dataset = is_stored_by_sdpinn(*file_);
    if (!contents_.is_stored_dataset) return;
    check_format_version(*file_, path, newest_dataset_format);
    contents_.orientation = read_orientation(*file_, "/orientation");
    contents_.sources = read_sources(*file_);
    // The sources' x and y would be mistaken for the field's coordinates.
    if (!contents_.sources.empty())
      std::erase_if(entries_, [](const Entry& entry) { return entry.name.starts_with("/sources/"); });
  }

  Contents describe() && {
    for (const Entry& entry : entries_) {
      if (entry.kind == Hdf5File::Kind::real || entry.kind == Hdf5File::Kind::complex ||
          entry.kind == Hdf5File::Kind::boolean)
        add_array(entry);
      if (entry.kind != Hdf5File::Kind::absent) continue;
      contents_.unreadable.push_back(in_quotes(entry.name) +
                                     (entry.target.empty()
                                          ? " cannot be opened, perhaps since a newer HDF5 wrote it"
                                          : " links to " + entry.target + ", which cannot be found"));
    }
    add_attributes({"/", Hdf5File::Kind::group, {}, false, {}});
    for (const Entry& entry : entries_) {
      // These groups' attributes would be mistaken for maps.
      if (!entry.name.ends_with("/given") && !entry.name.ends_with("/truth")) add_attributes(entry);
    }
    // The same name as an array and as an attribute would make it ambiguous.
    std::set<std::string> seen;
    std::erase_if(contents_.variables,
                  [&](const Variable& variable) { return !seen.insert(variable.name).second; });
    return std::move(contents_);
  }

 private:
  // The first of these attributes that is text, in any case.
  Names texts_of(const std::string& object, const Names& wanted) const {
    const Names present = file_->attributes(object);
    for (const std::string& name : wanted) {
      const auto found = std::ranges::find(present, lower_case(name), lower_case);
      if (found != present.end() && file_->is_text(object, *found)) return file_->texts(object, *found);
    }
    return {};
  }

  std::string text_of(const std::string& object, const Names& wanted) const {
    const Names texts = texts_of(object, wanted);
    return texts.empty() ? "" : texts.front();
  }

  // The attribute may be a list of names, or one text such as "time, locus".
  Names dimension_names(const std::string& array, std::size_t rank) const {
    const Names attributes{"DIMENSION_LABELS",  "dimensions",    "dims",           "_dims",
                           "_ARRAY_DIMENSIONS", "DasDimensions", "dimensionNames", "axes"};
    std::vector<Names> lists{texts_of(array, attributes), texts_of(parent_of(array), attributes)};
    for (const Entry& entry : entries_) {
      if (entry.kind == Hdf5File::Kind::other && entry.name.ends_with("/dimensionNames"))
        lists.push_back(file_->read_texts(entry.name));
    }
    for (Names& names : lists) {
      if (names.size() == 1) {
        const std::string text = std::exchange(names, {}).front();
        for (const std::string_view word : words_of(text, " ,;:[]()'\"")) names.emplace_back(word);
        if (names.size() == 1 && names[0].size() == rank &&
            lower_case(names[0]).find_first_not_of("xyzctprf") == std::string::npos) {
          const std::string letters = std::exchange(names, {}).front();
          for (const char letter : letters) names.emplace_back(1, letter);
        }
      }
      if (names.size() == rank) return names;
    }
    return Names(rank);
  }

  void add_dimensions(const std::string& array, Variable& variable) const {
    variable.dimensions = dimension_names(array, variable.shape.size());
    variable.scales.resize(variable.shape.size());
    for (std::size_t axis = 0; const Hdf5File::Identity& scale : file_->references(array, "DIMENSION_LIST")) {
      if (const auto found = std::ranges::find(entries_, scale, &Entry::identity); found != entries_.end()) {
        variable.scales[axis] = found->name.substr(1);
        if (variable.dimensions[axis].empty())
          variable.dimensions[axis] = found->name.substr(found->name.rfind('/') + 1);
      }
      ++axis;
    }
  }

  std::optional<Georeference> grid_mapping_of(const std::string& array) const {
    const std::string leaf = text_of(array, {"grid_mapping"});
    for (const std::string& name : {parent_of(array) + "/" + leaf, "/" + leaf}) {
      if (!leaf.empty() && file_->has(name))
        return Georeference{.grid_mapping = attributes_as_text(*file_, name)};
    }
    return std::nullopt;
  }

  void add_array(const Entry& entry) {
    const std::string& name = entry.name;
    if (text_of(name, {"NAME"}).starts_with("This is a netCDF dimension but not")) return;
    Variable variable{name.substr(1), file_->shape(name), entry.kind == Hdf5File::Kind::complex, {}};
    variable.is_boolean = entry.kind == Hdf5File::Kind::boolean;
    variable.is_alias = entry.is_alias;
    variable.units = text_of(name, {"units", "unit", "uom"});
    const int bits = file_->integer_bits(name);
    variable.packing = Packing::from([&](const char* key) { return file_->numbers(name, key); },
                                     lower_case(text_of(name, {"_Unsigned"})) == "true", bits);
    // NetCDF writes the fill value where data are masked. A fill of zero, or any fill of 8-bit data, may as
    // well be a real value.
    if (const auto fill = file_->fill_value(name); fill && *fill != 0 && bits != 8 &&
                                                   variable.squeezed_shape().size() > 1 &&
                                                   parent_of(name).find("/given") == std::string::npos &&
                                                   parent_of(name).find("/truth") == std::string::npos)
      variable.packing.missing.push_back(*fill);
    const bool elapsed = bits == 64 && variable.shape.size() == 1 && variable.shape[0] > 1 &&
                         unit_named(variable.units).value_or(Unit{}).is_time();
    if (elapsed) variable.packing.missing.clear();
    variable.load = [file = file_, name, elapsed](const Slices& box, Part part) {
      return file->read_box(name, box, part, elapsed);
    };
    variable.gaps = [file = file_, name](const Slices& part) { return file->gaps(name, part); };
    if (variable.shape.size() > 1) add_dimensions(name, variable);
    variable.georeference =
        contents_.is_stored_dataset ? read_georeference(*file_, "/georeference") : grid_mapping_of(name);
    contents_.variables.push_back(std::move(variable));
  }

  void add_attributes(const Entry& entry) {
    const std::string& owner = entry.name;
    for (const std::string& name : file_->attributes(owner)) {
      std::optional<double> value;
      if (file_->is_number(owner, name)) value = file_->number(owner, name);
      if (file_->is_text(owner, name)) value = parse_number(trim(file_->text(owner, name).value_or("")));
      if (!value) continue;
      Variable& variable = contents_.variables.emplace_back(
          in_memory(owner == "/" ? name : owner.substr(1) + "/" + name, {}, {*value},
                    text_of(owner, {name + ".uom", name + "_units", name + "_unit", name + "Unit"})));
      variable.is_alias = entry.is_alias;
      variable.is_attribute = true;
    }
  }

  std::shared_ptr<const Hdf5File> file_;
  std::vector<Entry> entries_;
  Contents contents_;
};

}  // namespace

Contents hdf5_contents(const std::filesystem::path& path) { return Describer(path).describe(); }

}  // namespace sdpinn
