// A TIFF stack, a page for each frame, through libtiff. ImageJ and OME keep the spacings in its description.
#include <fmt/format.h>
#include <tiffio.h>

#include <algorithm>
#include <bit>
#include <memory>

#include "common/files/bytes.hpp"
#include "common/files/formats.hpp"
#include "common/files/numbers.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

struct PageForm {
  std::uint32_t width = 0, height = 0;
  std::uint16_t channels = 1, bits = 0, format = 0, planes = 0;

  bool operator==(const PageForm&) const = default;
  NumberType type() const {
    return {format == SAMPLEFORMAT_IEEEFP ? 'f'
            : format == SAMPLEFORMAT_INT  ? 'i'
            : format == SAMPLEFORMAT_UINT ? 'u'
                                          : '?',
            bits % 8 == 0 ? bits / 8U : 0, std::endian::native == std::endian::big};
  }
};

class TiffFile {
 public:
  explicit TiffFile(const std::filesystem::path& path) {
    // Handlers of this file's own, so that the host's stay as they are.
    const auto ignore = [](TIFF*, void*, const char*, const char*, va_list) { return 1; };
    TIFFOpenOptions* options = TIFFOpenOptionsAlloc();
    TIFFOpenOptionsSetErrorHandlerExtR(options, ignore, nullptr);
    TIFFOpenOptionsSetWarningHandlerExtR(options, ignore, nullptr);
    tiff_.reset(TIFFOpenExt(path.c_str(), "r", options));
    TIFFOpenOptionsFree(options);
    if (!tiff_) fail_as_damaged();
  }

  template <class T>
  T field(ttag_t tag, T fallback) const {
    TIFFGetFieldDefaulted(tiff_.get(), tag, &fallback);
    return fallback;
  }

  PageForm form() const {
    return {field<std::uint32_t>(TIFFTAG_IMAGEWIDTH, 0),      field<std::uint32_t>(TIFFTAG_IMAGELENGTH, 0),
            field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL, 1), field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE, 1),
            field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT, 1),    field<std::uint16_t>(TIFFTAG_PLANARCONFIG, 1)};
  }

  // Where each page begins, but for thumbnails.
  std::vector<toff_t> pages() {
    std::vector<toff_t> offsets;
    const PageForm first = form();
    do {
      if ((field<std::uint32_t>(TIFFTAG_SUBFILETYPE, 0) & FILETYPE_REDUCEDIMAGE) != 0) continue;
      if (form() != first)
        throw InputError(fmt::format("its page {} differs from the first in size or type; save one stack",
                                     offsets.size() + 1));
      offsets.push_back(TIFFCurrentDirOffset(tiff_.get()));
    } while (TIFFLastDirectory(tiff_.get()) == 0 && advance());
    if (offsets.empty()) fail_as_damaged();
    turn_to(offsets.front());
    return offsets;
  }

  std::uint64_t first_strip() const { return TIFFGetStrileOffset(tiff_.get(), 0); }
  bool is_big_endian() const { return TIFFIsBigEndian(tiff_.get()) != 0; }

  // [height, width, channels]. A strip is a tile as wide as the page.
  std::vector<double> read_page(toff_t offset) {
    turn_to(offset);
    TIFF* tiff = tiff_.get();
    const PageForm page = form();
    const bool is_tiled = TIFFIsTiled(tiff) != 0;
    const std::size_t width = is_tiled ? field<std::uint32_t>(TIFFTAG_TILEWIDTH, 0) : page.width;
    const std::size_t height = is_tiled ? field<std::uint32_t>(TIFFTAG_TILELENGTH, 0)
                                        : std::min(field(TIFFTAG_ROWSPERSTRIP, page.height), page.height);
    const std::size_t together = page.planes == PLANARCONFIG_CONTIG ? page.channels : 1;
    std::string bytes(checked_size({height, width, together}, "a tile") * page.type().width, '\0');
    if (bytes.empty()) fail_as_damaged();
    std::vector<double> values(checked_size({page.height, page.width, page.channels}, "a page"));
    const std::size_t across = (page.width - 1) / width + 1, down = (page.height - 1) / height + 1;
    for (std::size_t tile = 0; tile < across * down * (page.channels / together); ++tile) {
      if ((is_tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(tiff, tile, bytes.data(),
                                                                  std::ssize(bytes)) < 0)
        fail_as_damaged();
      const std::vector<double> decoded = page.type().decode(bytes);
      for (std::size_t i = 0; i < decoded.size(); ++i) {
        const std::size_t x = tile % across * width + i / together % width,
                          y = tile / across % down * height + i / together / width;
        if (x < page.width && y < page.height)
          values[(y * page.width + x) * page.channels + tile / (across * down) + i % together] = decoded[i];
      }
    }
    return values;
  }

 private:
  bool advance() {
    if (TIFFReadDirectory(tiff_.get()) == 0) fail_as_damaged();
    return true;
  }
  void turn_to(toff_t offset) {
    if (TIFFSetSubDirectory(tiff_.get(), offset) == 0) fail_as_damaged();
  }

  std::unique_ptr<TIFF, decltype(&TIFFClose)> tiff_{nullptr, TIFFClose};
};

// What follows "\nKEY=" in ImageJ's description, or ' KEY="' in OME's.
std::string setting(const std::string& description, const std::string& key) {
  for (const std::string& start : {"\n" + key + "=", " " + key + "=\""}) {
    const std::size_t at = description.find(start);
    if (at != std::string::npos)
      return description.substr(at + start.size(),
                                description.find_first_of("\n\"", at + start.size()) - at - start.size());
  }
  return {};
}

double number_of(const std::string& description, const std::string& key, double fallback = 0) {
  return parse_number(setting(description, key)).value_or(fallback);
}

void add_spacings(const TiffFile& file, const std::string& description, Contents& contents) {
  const auto add = [&](const char* name, double value, const std::string& units) {
    if (value > 0 && std::isfinite(value) && contents.named(name) == nullptr)
      contents.variables.push_back(in_memory(name, {}, {value}, units));
  };
  const auto unit = file.field<std::uint16_t>(TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE);
  const std::string named = setting(description, "unit");
  for (const auto& [name, key, tag] : {std::tuple("dx", "PhysicalSizeX", TIFFTAG_XRESOLUTION),
                                       std::tuple("dy", "PhysicalSizeY", TIFFTAG_YRESOLUTION)}) {
    const std::string stated = setting(description, key + std::string("Unit"));
    add(name, number_of(description, key), stated.empty() ? "um" : stated);
    // Dots per inch are a printer's, and say nothing of the scene.
    if (unit == RESUNIT_CENTIMETER || (!named.empty() && !named.starts_with("pixel")))
      add(name, 1 / file.field(tag, 0.0F), named.empty() ? "cm" : named);
  }
  add("dt", number_of(description, "TimeIncrement"), setting(description, "TimeIncrementUnit"));
  add("dt", number_of(description, "finterval"), setting(description, "tunit"));
  add("dt", 1 / number_of(description, "fps"), "");
}

}  // namespace

Contents tiff_contents(const std::filesystem::path& path, std::string_view bytes) {
  const auto file = std::make_shared<TiffFile>(path);
  const std::vector<toff_t> pages = file->pages();
  const PageForm form = file->form();
  const auto compression = file->field<std::uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE);
  if (!form.type().is_known() || TIFFIsCODECConfigured(compression) == 0)
    throw InputError(
        "is a TIFF file whose pixels or compression libtiff cannot give as numbers; save it plain, with 8, "
        "16, 32 or 64 bits");
  const std::string description = file->field<const char*>(TIFFTAG_IMAGEDESCRIPTION, "");
  const auto count_of = [&](const char* key) {
    return static_cast<std::size_t>(std::clamp(std::fmax(number_of(description, key, 1), 1), 1.0, 1e9));
  };
  // Beyond 4 GB, ImageJ describes the first page alone, and the others follow it.
  const bool runs_on =
      pages.size() == 1 && compression == COMPRESSION_NONE && count_of("images") > form.channels;
  const std::size_t count = runs_on ? count_of("images") : pages.size();
  const std::size_t frames = std::max(count_of("frames"), count_of("SizeT")),
                    layers = frames > 1 && count % frames == 0 ? count / frames : 1;
  const NumberType raw{form.type().kind, form.type().width, file->is_big_endian()};
  const std::size_t page_bytes = checked_size({form.height, form.width, form.channels}, "a page") * raw.width,
                    start = file->first_strip();

  const auto load = [=](Slices box, Part) {
    if (layers == 1) box.insert(box.begin() + 1, {0, 1});
    if (form.channels == 1) box.push_back({0, 1});
    std::vector<double> values;
    for (std::size_t i = 0; i < box[0].count * box[1].count; ++i) {
      const std::size_t page = box[0].at(i / box[1].count) * layers + box[1].at(i % box[1].count);
      const std::vector<double> part =
          sliced({{form.height, form.width, form.channels},
                  runs_on ? raw.decode(slice(bytes, start + page * page_bytes, page_bytes))
                          : file->read_page(pages[page])},
                 {box.begin() + 2, box.end()});
      values.insert(values.end(), part.begin(), part.end());
    }
    return values;
  };
  Variable stack{"stack", {count / layers, form.height, form.width}, false, load, {"time", "y", "x"}};
  // One page may be a line's record in either order.
  if (count == 1) stack.dimensions = {"", "", ""};
  const auto add_axis = [&](std::size_t at, std::size_t length, const char* name) {
    if (length == 1) return;
    stack.shape.insert(stack.shape.begin() + at, length);
    stack.dimensions.insert(stack.dimensions.begin() + at, name);
  };
  add_axis(3, form.channels, "colour");
  add_axis(1, layers, "layer");
  Contents contents;
  contents.format = Contents::Format::tiff;
  contents.variables.push_back(std::move(stack));
  add_spacings(*file, description, contents);
  return contents;
}

}  // namespace sdpinn
