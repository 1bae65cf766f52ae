// PNG, through libpng.
#include <png.h>

#include <cstring>

#include "common/files/arrays/bytes.hpp"
#include "common/files/arrays/numbers.hpp"
#include "common/files/formats/images/picture.hpp"

namespace sdpinn {
namespace {

class PngReader {
 public:
  explicit PngReader(std::string_view bytes)
      : unread_(bytes),
        png_(png_create_read_struct(
            PNG_LIBPNG_VER_STRING, nullptr, [](png_structp png, png_const_charp) { png_longjmp(png, 1); },
            [](png_structp, png_const_charp) {})),
        info_(png_create_info_struct(png_)) {}
  PngReader(const PngReader&) = delete;
  PngReader& operator=(const PngReader&) = delete;
  ~PngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }

  Picture read() {
    if (info_ == nullptr) throw std::bad_alloc();
    const std::size_t most_bytes = unread_.size() * max_deflate_ratio;
    png_set_read_fn(png_, &unread_, supply);
    guarded([&] { png_read_info(png_, info_); });
    const std::size_t height = png_get_image_height(png_, info_);
    if (height * png_get_rowbytes(png_, info_) > most_bytes) fail_as_damaged();
    guarded([&] {
      png_set_expand(png_);  // palettes, fewer than 8 bits, and a colour that stands for transparent
      png_set_interlace_handling(png_);
      png_read_update_info(png_, info_);
    });
    const unsigned type = png_get_color_type(png_, info_);
    const PictureForm form{height,
                           png_get_image_width(png_, info_),
                           png_get_channels(png_, info_),
                           png_get_bit_depth(png_, info_),
                           (type & PNG_COLOR_MASK_COLOR) != 0,
                           (type & PNG_COLOR_MASK_ALPHA) != 0};
    const NumberType number{'u', form.bits / 8U, true};
    std::string pixels(checked_size({height, form.width, form.channels}, "the picture") * number.width, '\0');
    std::vector<png_bytep> rows(height);
    for (std::size_t y = 0; y < height; ++y)
      rows[y] = reinterpret_cast<png_bytep>(pixels.data()) + y * png_get_rowbytes(png_, info_);
    guarded([&] {
      png_read_image(png_, rows.data());
      png_read_end(png_, nullptr);
    });
    return {form, number.decode(pixels)};
  }

 private:
  static void supply(png_structp png, png_bytep target, std::size_t length) {
    auto& unread = *static_cast<std::string_view*>(png_get_io_ptr(png));
    if (length > unread.size()) png_longjmp(png, 1);
    std::memcpy(target, unread.data(), length);
    unread.remove_prefix(length);
  }

  // An error leaves `calls` by longjmp, so it must own nothing that needs a destructor.
  template <class Calls>
  void guarded(const Calls& calls) {
    if (setjmp(png_jmpbuf(png_)) != 0) fail_as_damaged();
    calls();
  }

  std::string_view unread_;
  png_structp png_;
  png_infop info_;
};

}  // namespace

Picture png_picture(std::string_view bytes) { return PngReader(bytes).read(); }

}  // namespace sdpinn
