// One picture, from PNG, JPEG or a TIFF file of one page.
#pragma once

#include <filesystem>
#include <string_view>

#include "common/files/arrays/contents.hpp"

namespace sdpinn {

struct PictureForm {
  std::size_t height = 0, width = 0;
  std::size_t channels = 1;  // including the opacity, which is the last
  int bits = 8;
  bool is_colour = false;  // its first three channels are red, green and blue
  bool has_opacity = false;

  std::size_t signals() const { return channels - (has_opacity ? 1 : 0); }
  bool operator==(const PictureForm&) const = default;
};

struct Picture {
  PictureForm form;
  std::vector<double> values;  // [height, width, channels], as stored: no gamma is undone
  bool is_turned = false;      // a tag asks viewers to turn or mirror it
};

constexpr std::string_view turned_picture_warning =
    "a tag tells viewers to turn or mirror the picture; it is read as it is stored, so the maps will look "
    "turned beside it";

inline bool is_png(std::string_view bytes) { return bytes.starts_with("\x89PNG"); }
inline bool is_jpeg(std::string_view bytes) { return bytes.starts_with("\xff\xd8\xff"); }
bool is_tiff(std::string_view bytes);

Picture png_picture(std::string_view bytes);
Picture jpeg_picture(std::string_view bytes);
// Of any of the three formats, by the file's content.
Picture read_picture(const std::filesystem::path& path);

// One pixel's luma, 0.299 R + 0.587 G + 0.114 B (ITU-R BT.601). NaN if it is transparent.
double luminance_at(const Picture& picture, std::size_t pixel);

// As [rows, columns]: each pixel's brightest colour, where what is transparent counts as black.
Variable brightness_of(const Picture& picture);

// Each pixel's colour as 0xRRGGBB, where what is transparent counts as black. Empty if all are grey.
std::vector<double> colours_of(const Picture& picture);

}  // namespace sdpinn
