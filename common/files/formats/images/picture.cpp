#include "common/files/formats/images/picture.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/files/formats/images/tiff_file.hpp"
#include "common/text.hpp"

namespace sdpinn {

bool is_tiff(std::string_view bytes) {
  using namespace std::string_view_literals;
  const std::string_view mark = bytes.substr(0, 4);
  return mark == "II*\0"sv || mark == "MM\0*"sv || mark == "II+\0"sv || mark == "MM\0+"sv;
}

Picture read_picture(const std::filesystem::path& path) {
  const std::string start = read_file(path, 4);
  if (is_png(start)) return png_picture(read_file(path));
  if (is_jpeg(start)) return jpeg_picture(read_file(path));
  if (!is_tiff(start))
    throw InputError(start.empty() ? "is empty; save it again"
                                   : "is no PNG, JPEG or TIFF picture; leave it out");
  TiffFile file(path);
  if (file.pages() > 1)
    throw InputError(
        fmt::format("is a stack of {} pages, and no single frame; name the stacks themselves", file.pages()));
  return {file.form(), file.read_page(0), file.is_turned()};
}

double luminance_at(const Picture& picture, std::size_t pixel) {
  const PictureForm& form = picture.form;
  const double* own = &picture.values[pixel * form.channels];
  if (form.has_opacity && own[form.channels - 1] == 0) return NAN;
  // The sum is arranged so that a grey pixel keeps its value exactly.
  return form.is_colour ? own[1] + 0.299 * (own[0] - own[1]) + 0.114 * (own[2] - own[1]) : own[0];
}

Variable brightness_of(const Picture& picture) {
  const PictureForm& form = picture.form;
  std::vector<double> values;
  for (auto pixel = picture.values.begin(); pixel != picture.values.end(); pixel += form.channels) {
    const double opacity = form.has_opacity ? pixel[form.channels - 1] / (std::ldexp(1, form.bits) - 1) : 1;
    values.push_back(opacity * *std::max_element(pixel, pixel + form.signals()));
  }
  return in_memory("image", {form.height, form.width}, std::move(values));
}

std::vector<double> colours_of(const Picture& picture) {
  const PictureForm& form = picture.form;
  if (!form.is_colour) return {};
  std::vector<double> colours;
  bool is_grey = true;
  for (auto pixel = picture.values.begin(); pixel != picture.values.end(); pixel += form.channels) {
    const auto byte = [&](int channel) { return std::floor(std::ldexp(pixel[channel], 8 - form.bits)); };
    const bool is_seen = !form.has_opacity || pixel[form.channels - 1] > 0;
    colours.push_back(is_seen ? (byte(0) * 256 + byte(1)) * 256 + byte(2) : 0);
    is_grey = is_grey && (!is_seen || (pixel[0] == pixel[1] && pixel[1] == pixel[2]));
  }
  return is_grey ? std::vector<double>() : colours;
}

}  // namespace sdpinn
