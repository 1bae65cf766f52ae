// The pages of a TIFF file, through libtiff.
#pragma once

#include <cstdint>
#include <memory>

#include "common/files/arrays/numbers.hpp"
#include "common/files/formats/images/picture.hpp"

struct tiff;

namespace sdpinn {

class TiffFile {
 public:
  // Throws InputError unless all its pages, but for thumbnails and masks, are numbers of one size and type.
  explicit TiffFile(const std::filesystem::path& path);

  std::size_t pages() const { return offsets_.size(); }
  const PictureForm& form() const { return form_; }
  // [height, width, channels]. A palette's indices become its greys, if it has no colours.
  std::vector<double> read_page(std::size_t page);

  // These are the first page's.
  const std::string& description() const { return description_; }
  bool is_turned() const { return is_turned_; }
  bool is_from_imagej() const {
    return description_.starts_with("ImageJ=") || description_.starts_with("SCIFIO=");
  }
  bool has_colour_palette() const { return has_colour_palette_; }
  bool shows_zero_as_white() const { return shows_zero_as_white_; }
  struct Resolution {
    double x = 0, y = 0;  // pixels per unit
    bool is_per_centimetre = false;
  };
  const Resolution& resolution() const { return resolution_; }
  // Where the first page's pixels lie in the file, if they are uncompressed.
  struct Raw {
    std::uint64_t start = 0;
    NumberType type;
  };
  const std::optional<Raw>& raw() const { return raw_; }

 private:
  template <class T>
  T field(std::uint32_t tag, T fallback) const;
  PictureForm page_form() const;
  char page_kind() const;
  // Of the current page: the grey of each index, or NaN for a colour. Empty without a palette.
  std::vector<double> palette_greys() const;
  void find_pages();
  void turn_to(std::size_t page);
  void check_encoding() const;
  std::vector<double> decode(std::string_view bytes, std::size_t per_row) const;

  std::unique_ptr<tiff, void (*)(tiff*)> tiff_;
  std::vector<std::uint64_t> offsets_;
  PictureForm form_;
  char kind_ = 0;  // as NumberType's
  std::string description_;
  bool is_turned_ = false, has_colour_palette_ = false, shows_zero_as_white_ = false;
  Resolution resolution_;
  std::optional<Raw> raw_;
};

}  // namespace sdpinn
