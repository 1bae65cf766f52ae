// The values of an HDF5 file's arrays, and which of them are there at all.
#include <fmt/format.h>
#include <liblzf/lzf.h>

#include <algorithm>
#include <array>
#include <map>
#include <optional>

#include "common/file_error.hpp"
#include "common/files/formats/hdf5_handle.hpp"
#include "common/text.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn {
namespace {

namespace fs = std::filesystem;
using Lengths = std::vector<hsize_t>;

// h5py's LZF compression. It is registered for one read only, since the host program shares HDF5's filters.
class LzfFilter {
 public:
  static constexpr H5Z_filter_t id = 32000;

  LzfFilter() : is_lent_(H5Zfilter_avail(id) <= 0) {
    static constexpr H5Z_class2_t filter{H5Z_CLASS_T_VERS, id, 0, 1, "lzf", nullptr, nullptr, unpack};
    if (is_lent_) H5Zregister(&filter);
  }
  LzfFilter(const LzfFilter&) = delete;
  LzfFilter& operator=(const LzfFilter&) = delete;
  ~LzfFilter() {
    if (is_lent_) H5Zunregister(id);
  }

 private:
  static std::size_t unpack(unsigned flags, std::size_t count, const unsigned* settings, std::size_t size,
                            std::size_t* room, void** buffer) {
    constexpr std::size_t most_ratio = 100;
    const std::size_t most =
        std::min<std::size_t>(count > 2 && settings[2] > 0 ? settings[2] : UINT32_MAX, most_ratio * size);
    void* plain = (flags & H5Z_FLAG_REVERSE) == 0 ? nullptr : H5allocate_memory(most, false);
    const std::size_t length = plain == nullptr ? 0 : lzf_decompress(*buffer, size, plain, most);
    if (length > 0) {
      std::swap(*buffer, plain);
      *room = most;
    }
    H5free_memory(plain);
    return length;
  }

  bool is_lent_;
};

// The array's filters that HDF5 lacks, by their numbers.
std::map<H5Z_filter_t, std::string> missing_filters(hid_t file, const std::string& name) {
  const Hdf5Handle creation(H5Dget_create_plist(Hdf5Handle(H5Dopen2(file, name.c_str(), H5P_DEFAULT))));
  std::map<H5Z_filter_t, std::string> missing;
  for (int k = 0; k < H5Pget_nfilters(creation); ++k) {
    std::array<char, 40> title{};
    std::size_t settings = 0;
    const H5Z_filter_t id =
        H5Pget_filter2(creation, k, nullptr, &settings, nullptr, title.size(), title.data(), nullptr);
    if (H5Zfilter_avail(id) <= 0) missing[id] = title.data();
  }
  return missing;
}

bool was_never_written(hid_t dataset) {
  const Hdf5Handle creation(H5Dget_create_plist(dataset));
  return H5Dget_storage_size(dataset) == 0 && H5Pget_layout(creation) != H5D_VIRTUAL &&
         H5Pget_external_count(creation) == 0;
}

// Only the chunks that overlap `part`, whose steps must be 1, are checked.
Gaps unwritten_chunks(hid_t dataset, hid_t creation, const Shape& shape, const Slices& part) {
  Gaps gaps{{}, "was never written"};
  Lengths chunk(shape.size()), corner(shape.size());
  H5Pget_chunk(creation, static_cast<int>(chunk.size()), chunk.data());
  double all = 1;
  for (std::size_t k = 0; k < shape.size(); ++k)
    all *= std::ceil(static_cast<double>(shape[k]) / static_cast<double>(chunk[k]));
  hsize_t written = 0;
  if (H5Dget_num_chunks(dataset, Hdf5Handle(H5Dget_space(dataset)), &written) < 0 ||
      static_cast<double>(written) >= all)
    return gaps;
  const auto first_corner = [&](std::size_t k) { return part[k].first / chunk[k] * chunk[k]; };
  for (std::size_t k = 0; k < shape.size(); ++k) corner[k] = first_corner(k);
  for (bool more = true; more;) {
    if (hsize_t bytes = 0; H5Dget_chunk_storage_size(dataset, corner.data(), &bytes) < 0 || bytes == 0) {
      Slices& box = gaps.boxes.emplace_back();
      for (std::size_t k = 0; k < shape.size(); ++k)
        box.push_back({corner[k], std::min<std::size_t>(chunk[k], shape[k] - corner[k])});
    }
    more = false;
    for (std::size_t k = shape.size(); !more && k-- > 0;) {
      more = (corner[k] += chunk[k]) < part[k].first + part[k].count;
      if (!more) corner[k] = first_corner(k);
    }
  }
  return gaps;
}

template <class Getter>
std::string text_from(const Getter& get) {
  std::string text(std::max<ssize_t>(get(nullptr, 0), 0) + 1, '\0');
  get(text.data(), text.size());
  text.pop_back();
  return text;
}

std::vector<Slices> blocks_of(hid_t space, const Shape& shape) {
  if (H5Sget_select_type(space) == H5S_SEL_ALL) return {whole(shape)};
  const std::size_t count = std::max<hssize_t>(H5Sget_select_hyper_nblocks(space), 0), rank = shape.size();
  Lengths corners(2 * count * rank);
  if (count > 0) H5Sget_select_hyper_blocklist(space, 0, count, corners.data());
  std::vector<Slices> boxes(count);
  for (std::size_t i = 0; i < count * rank; ++i) {
    const hsize_t* first = &corners[i / rank * 2 * rank + i % rank];
    boxes[i / rank].push_back({first[0], first[rank] - first[0] + 1});
  }
  return boxes;
}

// HDF5 looks for a source as it is named, and beside the virtual array's own file.
bool has_source(const fs::path& own, const fs::path& file, const std::string& array) {
  if (file.string().find('%') != std::string::npos) return true;  // a pattern, whose matches set the size
  std::vector<fs::path> places{file, own.parent_path() / file, own.parent_path() / file.filename()};
  if (const char* prefix = std::getenv("HDF5_VDS_PREFIX")) places.push_back(prefix / file.filename());
  return std::ranges::any_of(file == "." ? std::vector{own} : places, [&](const fs::path& place) {
    try {
      return Hdf5File::open(place).has(array);
    } catch (const InputError&) {
      return false;
    }
  });
}

Gaps unsupplied(hid_t dataset, hid_t creation, const Shape& shape) {
  const std::string own = file_of(dataset);
  const Hdf5Handle left(H5Dget_space(dataset));
  const Lengths zeros(shape.size()), lengths(shape.begin(), shape.end());
  H5Sselect_hyperslab(left, H5S_SELECT_SET, zeros.data(), nullptr, lengths.data(), nullptr);
  std::vector<std::string> lost;
  std::size_t sources = 0;
  H5Pget_virtual_count(creation, &sources);
  for (std::size_t i = 0; i < sources; ++i) {
    const std::string file = text_from(
        [&](char* text, std::size_t size) { return H5Pget_virtual_filename(creation, i, text, size); });
    const std::string array = text_from(
        [&](char* text, std::size_t size) { return H5Pget_virtual_dsetname(creation, i, text, size); });
    if (!has_source(own, file, array)) {
      lost.push_back(fmt::format("{} in {}", in_quotes(array), in_quotes(file)));
      continue;
    }
    const std::vector<Slices> boxes = blocks_of(Hdf5Handle(H5Pget_virtual_vspace(creation, i)), shape);
    if (boxes.empty()) return {};  // a source without end
    for (const Slices& box : boxes) {
      Lengths first, count;
      for (const Slice& slice : box) {
        first.push_back(slice.first);
        count.push_back(slice.count);
      }
      H5Sselect_hyperslab(left, H5S_SELECT_NOTB, first.data(), nullptr, count.data(), nullptr);
    }
  }
  return {blocks_of(left, shape),
          lost.empty() ? "has no source"
                       : fmt::format("comes from {}, which cannot be found", listed(lost, "and"))};
}

}  // namespace

std::string file_of(hid_t object) {
  return text_from([&](char* text, std::size_t size) { return H5Fget_name(object, text, size); });
}

std::string member_for(hid_t type, Part part) {
  if (H5Tget_class(type) != H5T_COMPOUND || H5Tget_nmembers(type) != 2) return {};
  for (const unsigned k : {0U, 1U}) {
    char* text = H5Tget_member_name(type, k);
    std::string name = text == nullptr ? "?" : text;
    H5free_memory(text);
    const bool is_number =
        H5Tget_member_class(type, k) == H5T_FLOAT || H5Tget_member_class(type, k) == H5T_INTEGER;
    if (is_number &&
        std::string_view(part == Part::real ? "real" : "imaginary").starts_with(lower_case(name)))
      return name;
  }
  return {};
}

void Hdf5File::read_into(const std::string& name, const Slices& box, std::int64_t type, void* values) const {
  std::map<H5Z_filter_t, std::string> missing = missing_filters(id_, name);
  std::optional<LzfFilter> lzf;
  if (missing.erase(LzfFilter::id) > 0) lzf.emplace();
  const Hdf5Handle dataset(H5Dopen2(id_, name.c_str(), H5P_DEFAULT)), space(H5Dget_space(dataset));
  Lengths first, count;
  for (const Slice& slice : box) {
    first.push_back(slice.first);
    count.push_back(slice.count);
  }
  if (!box.empty()) H5Sselect_hyperslab(space, H5S_SELECT_SET, first.data(), nullptr, count.data(), nullptr);
  const Hdf5Handle memory(H5Screate_simple(static_cast<int>(count.size()), count.data(), nullptr));
  if (H5Dread(dataset, type, memory, space, H5P_DEFAULT, values) >= 0) return;
  if (missing.empty()) fail_to_read(in_quotes(name) + " is damaged; copy or save the file again");
  fail_to_read(
      fmt::format("{} is compressed by the filter {} ({}), which is not installed; put its plug-in in "
                  "HDF5_PLUGIN_PATH, or save the array with gzip",
                  in_quotes(name), missing.begin()->first, in_quotes(missing.begin()->second)));
}

template <class T>
Array<T> Hdf5File::read(const std::string& name) const {
  const Hdf5Lock lock;
  Array<T> array{shape(name), {}};
  if (kind(name) != Kind::real) fail_to_read(in_quotes(name) + " does not hold real numbers");
  std::vector<double> values = read_box(name, whole(array.shape), Part::real);
  if constexpr (std::is_same_v<T, double>) {
    array.values = std::move(values);
  } else {
    array.values.assign(values.begin(), values.end());
  }
  return array;
}

template Array<float> Hdf5File::read(const std::string&) const;
template Array<double> Hdf5File::read(const std::string&) const;

std::vector<double> Hdf5File::read_box(const std::string& name, const Slices& box, Part part,
                                       bool elapsed) const {
  const Hdf5Lock lock;
  std::size_t size = 0;
  try {
    size = checked_size(counts_of(box), in_quotes(name));
  } catch (const InputError& error) {
    throw FileError(path_, error.what());
  }
  if (size == 0) return {};
  // A map may consist of its fill value alone, but a scan cannot, and filling so large an array is slow.
  constexpr std::size_t largest_map = 4'000'000;
  if (size > largest_map && was_never_written(Hdf5Handle(H5Dopen2(id_, name.c_str(), H5P_DEFAULT))))
    fail_to_read(in_quotes(name) + " was declared, but no data was written to it; save it again");
  std::vector<double> values(size);
  const std::string member =
      member_for(Hdf5Handle(H5Dget_type(Hdf5Handle(H5Dopen2(id_, name.c_str(), H5P_DEFAULT)))), part);
  if (!member.empty()) {
    const Hdf5Handle type(H5Tcreate(H5T_COMPOUND, sizeof(double)));
    H5Tinsert(type, member.c_str(), 0, H5T_NATIVE_DOUBLE);
    read_into(name, box, type, values.data());
  } else if (elapsed) {
    std::vector<std::int64_t> stamps(size + 1);
    read_into(name, box, H5T_NATIVE_INT64, stamps.data());
    read_into(name, Slices(box.size(), {0, 1}), H5T_NATIVE_INT64, &stamps.back());
    for (std::size_t i = 0; i < size; ++i)
      values[i] = static_cast<double>(static_cast<long double>(stamps[i]) - stamps.back());
  } else {
    read_into(name, box, H5T_NATIVE_DOUBLE, values.data());
  }
  return values;
}

int Hdf5File::integer_bits(const std::string& name) const {
  const Hdf5Lock lock;
  const Hdf5Handle type(H5Dget_type(Hdf5Handle(H5Dopen2(id_, name.c_str(), H5P_DEFAULT))));
  return H5Tget_class(type) == H5T_INTEGER ? static_cast<int>(8 * H5Tget_size(type)) : 0;
}

std::optional<double> Hdf5File::fill_value(const std::string& name) const {
  const Hdf5Lock lock;
  const Hdf5Handle creation(H5Dget_create_plist(Hdf5Handle(H5Dopen2(id_, name.c_str(), H5P_DEFAULT))));
  H5D_fill_value_t status = H5D_FILL_VALUE_ERROR;
  double value = 0;
  H5Pfill_value_defined(creation, &status);
  if (status != H5D_FILL_VALUE_USER_DEFINED || H5Pget_fill_value(creation, H5T_NATIVE_DOUBLE, &value) < 0)
    return std::nullopt;
  return value;
}

Gaps Hdf5File::gaps(const std::string& name, const Slices& part) const {
  const Hdf5Lock lock;
  const Hdf5Handle dataset(H5Dopen2(id_, name.c_str(), H5P_DEFAULT)), creation(H5Dget_create_plist(dataset));
  if (was_never_written(dataset)) return {{whole(shape(name))}, "was never written"};
  if (H5Pget_layout(creation) == H5D_CHUNKED) return unwritten_chunks(dataset, creation, shape(name), part);
  return H5Pget_layout(creation) == H5D_VIRTUAL ? unsupplied(dataset, creation, shape(name)) : Gaps{};
}

std::vector<Hdf5File::Identity> Hdf5File::references(const std::string& name,
                                                     const std::string& attribute) const {
  const Hdf5Lock lock;
  std::vector<hobj_ref_t> pointers;
  if (attribute.empty()) {
    if (H5Tget_class(Hdf5Handle(H5Dget_type(Hdf5Handle(H5Dopen2(id_, name.c_str(), H5P_DEFAULT))))) !=
        H5T_REFERENCE)
      return {};
    pointers.resize(checked_size(shape(name), in_quotes(name)));
    if (!pointers.empty()) read_into(name, whole(shape(name)), H5T_STD_REF_OBJ, pointers.data());
  } else {
    const Hdf5Handle list(H5Aopen_by_name(id_, name.c_str(), attribute.c_str(), H5P_DEFAULT, H5P_DEFAULT));
    std::vector<hvl_t> lists(shape(name).size());
    if (H5Sget_simple_extent_npoints(Hdf5Handle(H5Aget_space(list))) != std::ssize(lists) ||
        H5Aread(list, Hdf5Handle(H5Tvlen_create(H5T_STD_REF_OBJ)), lists.data()) < 0)
      return {};
    for (const hvl_t& each : lists) {
      pointers.push_back(each.len > 0 ? *static_cast<const hobj_ref_t*>(each.p) : 0);
      H5free_memory(each.p);
    }
  }
  const Hdf5Handle owner(H5Oopen(id_, name.c_str(), H5P_DEFAULT));
  std::vector<Identity> identities;
  for (const hobj_ref_t& pointer : pointers)
    identities.push_back(
        identity_of(Hdf5Handle(H5Rdereference2(owner, H5P_DEFAULT, H5R_OBJECT, &pointer)), "."));
  return identities;
}

}  // namespace sdpinn
