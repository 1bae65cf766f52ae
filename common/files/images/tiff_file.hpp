// The pages of a TIFF file, through libtiff.
#pragma once

#include <cstdint>
#include <memory>

#include "common/files/images/picture.hpp"
#include "common/files/numbers.hpp"

struct tiff;

namespace sdpinn {

class TiffFile {
 public:
  // Throws InputError unless all its pages, but for thumbnails and masks, are numbers of one size and type.
  explicit TiffFile(const std::filesystem::path& path);

  std::size_t pages() const { return offsets_.size(); }
  const PictureForm& form() const { return form_; }
  // [height, width, channels]
  std::vector<double> read_page(std::size_t page);

  // These are the first page's.
  const std::string& description() const { return description_; }
  bool is_turned() const { return is_turned_; }
  struct Resolution {
    double x = 0, y = 0;  // pixels to the unit
    bool is_per_centimetre = false;
  };
  const Resolution& resolution() const { return resolution_; }
  // Where its pixels lie in the file, if they are stored as they are.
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
  void find_pages();
  void turn_to(std::size_t page);
  void check_encoding() const;
  std::vector<double> decode(std::string_view bytes, std::size_t per_row) const;

  std::unique_ptr<tiff, void (*)(tiff*)> tiff_;
  std::vector<std::uint64_t> offsets_;
  PictureForm form_;
  char kind_ = 0;  // as NumberType's
  std::string description_;
  bool is_turned_ = false;
  Resolution resolution_;
  std::optional<Raw> raw_;
};

}  // namespace sdpinn
