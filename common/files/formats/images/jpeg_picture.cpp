// JPEG, through libjpeg.
#include <csetjmp>
#include <cstdio>
// jpeglib.h needs FILE, and jerror.h needs jpeglib.h.
#include <jpeglib.h>
//
#include <jerror.h>

#include "common/files/arrays/bytes.hpp"
#include "common/files/formats/images/picture.hpp"

namespace sdpinn {
namespace {

// Exif is a TIFF directory, and its tag 274 is 1 for a picture that is shown as it is stored.
bool asks_for_turn(std::string_view marker) {
  using namespace std::string_view_literals;
  constexpr std::uint64_t orientation_tag = 274, entry_bytes = 12;
  if (!marker.starts_with("Exif\0\0"sv)) return false;
  const std::string_view exif = marker.substr(6);
  const auto number = [&](std::uint64_t at, std::size_t width) {
    return at + width <= exif.size() ? unsigned_at(exif, at, width, exif.starts_with("MM")) : 0;
  };
  const std::uint64_t directory = number(4, 4);
  for (std::uint64_t k = 0; k < number(directory, 2); ++k) {
    const std::uint64_t entry = directory + 2 + k * entry_bytes;
    if (number(entry, 2) == orientation_tag) return number(entry + 8, 2) > 1;
  }
  return false;
}

class JpegReader {
 public:
  JpegReader() {
    jpeg_.err = jpeg_std_error(&errors_);
    jpeg_.client_data = &escape_;
    errors_.error_exit = jump;
    errors_.emit_message = [](j_common_ptr jpeg, int level) {
      // After any other warning, libjpeg would make up the pixels that it lacks.
      const int code = jpeg->err->msg_code;
      if (level < 0 && code != JWRN_EXTRANEOUS_DATA && code != JWRN_JFIF_MAJOR && code != JWRN_NOT_SEQUENTIAL)
        jump(jpeg);
    };
  }
  JpegReader(const JpegReader&) = delete;
  JpegReader& operator=(const JpegReader&) = delete;
  ~JpegReader() { jpeg_destroy_decompress(&jpeg_); }

  Picture read(std::string_view bytes) {
    guarded([&] {
      jpeg_create_decompress(&jpeg_);
      jpeg_mem_src(&jpeg_, reinterpret_cast<const unsigned char*>(bytes.data()), bytes.size());
      jpeg_save_markers(&jpeg_, JPEG_APP0 + 1, UINT16_MAX);
      jpeg_read_header(&jpeg_, TRUE);
    });
    const bool is_colour = jpeg_.out_color_space == JCS_RGB;
    if (!is_colour && jpeg_.out_color_space != JCS_GRAYSCALE) fail_for_kind();
    Picture picture{{jpeg_.image_height, jpeg_.image_width, is_colour ? 3U : 1U, 8, is_colour}, {}};
    for (jpeg_saved_marker_ptr marker = jpeg_.marker_list; marker != nullptr; marker = marker->next)
      picture.is_turned |= asks_for_turn({reinterpret_cast<const char*>(marker->data), marker->data_length});
    const PictureForm& form = picture.form;
    std::vector<JSAMPLE> pixels(checked_size({form.height, form.width, form.channels}, "the picture"));
    guarded([&] {
      jpeg_start_decompress(&jpeg_);
      while (jpeg_.output_scanline < form.height) {
        JSAMPROW row = &pixels[jpeg_.output_scanline * form.width * form.channels];
        jpeg_read_scanlines(&jpeg_, &row, 1);
      }
    });
    picture.values.assign(pixels.begin(), pixels.end());
    return picture;
  }

 private:
  [[noreturn]] static void jump(j_common_ptr jpeg) {
    std::longjmp(*static_cast<std::jmp_buf*>(jpeg->client_data), 1);
  }

  [[noreturn]] static void fail_for_kind() {
    throw InputError("is a JPEG picture of another kind than 8 bits of grey or RGB; save it as PNG or TIFF");
  }

  // An error leaves `calls` by longjmp, so it must own nothing that needs a destructor.
  template <class Calls>
  void guarded(const Calls& calls) {
    if (setjmp(escape_) != 0) {
      if (errors_.msg_code == JERR_BAD_PRECISION || errors_.msg_code == JERR_SOF_UNSUPPORTED) fail_for_kind();
      fail_as_damaged();
    }
    calls();
  }

  jpeg_decompress_struct jpeg_{};
  jpeg_error_mgr errors_{};
  std::jmp_buf escape_{};
};

}  // namespace

Picture jpeg_picture(std::string_view bytes) { return JpegReader().read(bytes); }

}  // namespace sdpinn
