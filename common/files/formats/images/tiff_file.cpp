#include "common/files/formats/images/tiff_file.hpp"

#include <fmt/format.h>
#include <tiffio.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "common/files/arrays/bytes.hpp"

namespace sdpinn {

// For tags of one value.
template <class T>
T TiffFile::field(std::uint32_t tag, T fallback) const {
  TIFFGetFieldDefaulted(tiff_.get(), tag, &fallback);
  return fallback;
}

TiffFile::TiffFile(const std::filesystem::path& path) : tiff_(nullptr, TIFFClose) {
  // The error handlers are set for this file only, so that the host program's stay as they are.
  const auto ignore = [](TIFF*, void*, const char*, const char*, va_list) { return 1; };
  TIFFOpenOptions* options = TIFFOpenOptionsAlloc();
  TIFFOpenOptionsSetErrorHandlerExtR(options, ignore, nullptr);
  TIFFOpenOptionsSetWarningHandlerExtR(options, ignore, nullptr);
  tiff_.reset(TIFFOpenExt(path.c_str(), "r", options));
  TIFFOpenOptionsFree(options);
  if (!tiff_) fail_as_damaged();
  find_pages();
  turn_to(0);
  description_ = field<const char*>(TIFFTAG_IMAGEDESCRIPTION, "");
  is_turned_ = field<std::uint16_t>(TIFFTAG_ORIENTATION, ORIENTATION_TOPLEFT) != ORIENTATION_TOPLEFT;
  shows_zero_as_white_ =
      field<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK) == PHOTOMETRIC_MINISWHITE;
  has_colour_palette_ = std::ranges::any_of(palette_greys(), [](double grey) { return std::isnan(grey); });
  resolution_ = {field(TIFFTAG_XRESOLUTION, 0.0F), field(TIFFTAG_YRESOLUTION, 0.0F),
                 field<std::uint16_t>(TIFFTAG_RESOLUTIONUNIT, RESUNIT_NONE) == RESUNIT_CENTIMETER};
  if (field<std::uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE) == COMPRESSION_NONE && form_.bits % 8 == 0)
    raw_ =
        Raw{TIFFGetStrileOffset(tiff_.get(), 0), {kind_, form_.bits / 8U, TIFFIsBigEndian(tiff_.get()) != 0}};
}

PictureForm TiffFile::page_form() const {
  const auto channels = field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL, 1);
  const auto meaning = field<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK);
  const bool is_jpeg = field<std::uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE) == COMPRESSION_JPEG;
  std::uint16_t extras = 0;
  const std::uint16_t* uses = nullptr;
  TIFFGetField(tiff_.get(), TIFFTAG_EXTRASAMPLES, &extras, &uses);
  return {field<std::uint32_t>(TIFFTAG_IMAGELENGTH, 0),
          field<std::uint32_t>(TIFFTAG_IMAGEWIDTH, 0),
          channels,
          field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE, 1),
          channels >= 3 + extras && (meaning == PHOTOMETRIC_RGB || (meaning == PHOTOMETRIC_YCBCR && is_jpeg)),
          extras > 0 && extras < channels && uses[extras - 1] != EXTRASAMPLE_UNSPECIFIED};
}

char TiffFile::page_kind() const {
  const auto format = field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT, SAMPLEFORMAT_UINT);
  return format == SAMPLEFORMAT_IEEEFP ? 'f'
         : format == SAMPLEFORMAT_INT  ? 'i'
         : format == SAMPLEFORMAT_UINT ? 'u'
                                       : '?';
}

std::vector<double> TiffFile::palette_greys() const {
  const std::uint16_t *red = nullptr, *green = nullptr, *blue = nullptr;
  if (field<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK) != PHOTOMETRIC_PALETTE ||
      kind_ != 'u' || form_.bits > 16 || form_.channels > 1 ||
      TIFFGetField(tiff_.get(), TIFFTAG_COLORMAP, &red, &green, &blue) == 0)
    return {};
  constexpr double levels_in_one_of_255 = 257;
  std::vector<double> greys(1U << static_cast<unsigned>(form_.bits));
  for (std::size_t k = 0; k < greys.size(); ++k)
    greys[k] = red[k] == green[k] && green[k] == blue[k] ? red[k] / levels_in_one_of_255 : NAN;
  return greys;
}

void TiffFile::find_pages() {
  for (bool has_more = true; has_more;) {
    if ((field<std::uint32_t>(TIFFTAG_SUBFILETYPE, 0) & (FILETYPE_REDUCEDIMAGE | FILETYPE_MASK)) == 0) {
      if (offsets_.empty()) std::tie(form_, kind_) = std::pair(page_form(), page_kind());
      if (page_form() != form_ || page_kind() != kind_)
        throw InputError(
            fmt::format("its page {} differs from the first in size or type; save one stack", pages() + 1));
      check_encoding();
      offsets_.push_back(TIFFCurrentDirOffset(tiff_.get()));
    }
    has_more = TIFFLastDirectory(tiff_.get()) == 0;
    if (has_more && TIFFReadDirectory(tiff_.get()) == 0) fail_as_damaged();
  }
  if (offsets_.empty() || form_.height == 0 || form_.width == 0) fail_as_damaged();
}

void TiffFile::check_encoding() const {
  const auto compression = field<std::uint16_t>(TIFFTAG_COMPRESSION, COMPRESSION_NONE);
  std::uint16_t across = 1, down = 1;  // pixels that share one colour, which only the JPEG codec undoes
  if (field<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_MINISBLACK) == PHOTOMETRIC_YCBCR &&
      (compression != COMPRESSION_JPEG ||
       field<std::uint16_t>(TIFFTAG_PLANARCONFIG, 1) != PLANARCONFIG_CONTIG))
    TIFFGetFieldDefaulted(tiff_.get(), TIFFTAG_YCBCRSUBSAMPLING, &across, &down);
  const bool is_number =
      form_.bits % 8 == 0 ? NumberType{kind_, form_.bits / 8U}.is_known() : kind_ == 'u' && form_.bits < 16;
  if (!is_number || across * down != 1 || field<std::uint32_t>(TIFFTAG_IMAGEDEPTH, 1) != 1 ||
      TIFFIsCODECConfigured(compression) == 0)
    throw InputError(
        "is a TIFF file whose pixels or compression libtiff cannot give as numbers; save it plain, with 8, "
        "16, 32 or 64 bits");
}

void TiffFile::turn_to(std::size_t page) {
  if (TIFFSetSubDirectory(tiff_.get(), offsets_.at(page)) == 0) fail_as_damaged();
  if (form_.is_colour && field<std::uint16_t>(TIFFTAG_PHOTOMETRIC, PHOTOMETRIC_RGB) == PHOTOMETRIC_YCBCR)
    TIFFSetField(tiff_.get(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
}

// Samples that fill no whole bytes are packed from the highest bit, and each row begins a byte.
std::vector<double> TiffFile::decode(std::string_view bytes, std::size_t per_row) const {
  if (form_.bits % 8 == 0)
    return NumberType{kind_, form_.bits / 8U, std::endian::native == std::endian::big}.decode(bytes);
  const std::size_t row_bytes = (per_row * form_.bits + 7) / 8;
  std::vector<double> values(bytes.size() / row_bytes * per_row);
  for (std::size_t i = 0; i < values.size(); ++i) {
    const std::size_t first = 8 * (i / per_row) * row_bytes + i % per_row * form_.bits;
    unsigned value = 0;
    for (std::size_t bit = first; bit < first + form_.bits; ++bit)
      value = value << 1U | (static_cast<unsigned char>(bytes[bit / 8]) >> (7 - bit % 8) & 1U);
    values[i] = value;
  }
  return values;
}

// A strip is a tile as wide as the page.
std::vector<double> TiffFile::read_page(std::size_t page) {
  turn_to(page);
  TIFF* file = tiff_.get();
  const bool is_tiled = TIFFIsTiled(file) != 0;
  const std::size_t width = is_tiled ? field<std::uint32_t>(TIFFTAG_TILEWIDTH, 0) : form_.width;
  const std::size_t height =
      is_tiled ? field<std::uint32_t>(TIFFTAG_TILELENGTH, 0)
               : std::min<std::size_t>(field<std::uint32_t>(TIFFTAG_ROWSPERSTRIP, UINT32_MAX), form_.height);
  const std::size_t together =
      field<std::uint16_t>(TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG) == PLANARCONFIG_CONTIG ? form_.channels
                                                                                             : 1;
  std::vector<double> values(checked_size({form_.height, form_.width, form_.channels}, "has a page that"));
  if (checked_size({height, width, together}, "has a tile that") == 0) fail_as_damaged();
  std::string bytes(height * ((width * together * form_.bits + 7) / 8), '\0');
  const std::size_t across = (form_.width - 1) / width + 1, down = (form_.height - 1) / height + 1;
  for (std::size_t tile = 0; tile < across * down * (form_.channels / together); ++tile) {
    if ((is_tiled ? TIFFReadEncodedTile : TIFFReadEncodedStrip)(file, tile, bytes.data(), std::ssize(bytes)) <
        0)
      fail_as_damaged();
    const std::vector<double> decoded = decode(bytes, width * together);
    const std::size_t left = tile % across * width, top = tile / across % down * height,
                      plane = tile / (across * down);
    for (std::size_t y = top; y < std::min(top + height, form_.height); ++y) {
      for (std::size_t x = left; x < std::min(left + width, form_.width); ++x) {
        std::copy_n(&decoded[((y - top) * width + x - left) * together], together,
                    &values[(y * form_.width + x) * form_.channels + plane]);
      }
    }
  }
  // ImageJ's palette only says how to show what was measured.
  const std::vector<double> greys =
      is_from_imagej() || has_colour_palette_ ? std::vector<double>() : palette_greys();
  if (!greys.empty())
    std::ranges::for_each(values, [&](double& value) { value = greys[static_cast<std::size_t>(value)]; });
  return values;
}

}  // namespace sdpinn
