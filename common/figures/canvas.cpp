#include "common/figures/canvas.hpp"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <cairo.h>

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <numbers>
#include <stdexcept>

namespace sdpinn::figures {
namespace {

cairo_status_t append(void* bytes, const unsigned char* data, unsigned int length) {
  static_cast<std::string*>(bytes)->append(reinterpret_cast<const char*>(data), length);
  return CAIRO_STATUS_SUCCESS;
}

cairo_surface_t* make_surface(Format format, double width, double height, std::string& bytes) {
  if (format == Format::pdf) return cairo_pdf_surface_create_for_stream(append, &bytes, width, height);
  if (format == Format::svg) return cairo_svg_surface_create_for_stream(append, &bytes, width, height);
  constexpr double largest_side = 32000;  // Cairo's limit
  const double scale = std::min(2.0, largest_side / std::max(width, height));
  cairo_surface_t* surface =
      cairo_image_surface_create(CAIRO_FORMAT_RGB24, std::ceil(scale * width), std::ceil(scale * height));
  cairo_surface_set_device_scale(surface, scale, scale);
  return surface;
}

std::uint32_t packed(const Colour& colour) {
  const auto byte = [](double value) { return static_cast<std::uint32_t>(std::lround(255 * value)); };
  return byte(colour.red) << 16U | byte(colour.green) << 8U | byte(colour.blue);
}

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xc0U) == 0x80U; }

// In bytes; 0 unless a printable character starts at `at`.
std::size_t character_length(const std::string& text, std::size_t at) {
  const auto first = static_cast<unsigned char>(text[at]);
  if (first < 0x80) return first >= ' ' && first != 0x7f ? 1 : 0;
  const std::size_t length = std::countl_one(first);
  if (length < 2 || length > 4 || at + length > text.size()) return 0;
  std::uint32_t code = first & (0x7fU >> length);
  for (std::size_t i = 1; i < length; ++i) {
    if (!continues_character(text[at + i])) return 0;
    code = code << 6U | (static_cast<unsigned char>(text[at + i]) & 0x3fU);
  }
  const std::uint32_t least = length == 2 ? 0x80 : length == 3 ? 0x800 : 0x10000;
  const bool reserved =
      (code >= 0xd800 && code <= 0xdfff) || (code >= 0xfdd0 && code <= 0xfdef) || (code & 0xfffeU) == 0xfffeU;
  return code >= least && code <= 0x10ffff && !reserved ? length : 0;
}

}  // namespace

std::string printable(const std::string& text) {
  std::string result;
  for (std::size_t at = 0; at < text.size();) {
    const std::size_t length = character_length(text, at);
    if (length > 0) {
      result.append(text, at, length);
    } else {
      result += static_cast<unsigned char>(text[at]) < 0x80 ? " " : "\uFFFD";
    }
    at += std::max<std::size_t>(length, 1);
  }
  return result;
}

std::size_t count_characters(const std::string& utf8) {
  return utf8.size() - std::ranges::count_if(utf8, continues_character);
}

Canvas::Canvas(Format format, double width, double height, double scale) : format_(format) {
  cairo_surface_t* surface = make_surface(format, scale * width, scale * height, bytes_);
  cairo_ = cairo_create(surface);
  cairo_scale(cairo_, scale, scale);
  cairo_surface_destroy(surface);
  cairo_set_source_rgb(cairo_, 1, 1, 1);
  cairo_paint(cairo_);
  cairo_select_font_face(cairo_, "sans-serif", CAIRO_FONT_SLANT_NORMAL, CAIRO_FONT_WEIGHT_NORMAL);
  cairo_font_options_t* options = cairo_font_options_create();
  cairo_font_options_set_antialias(options, CAIRO_ANTIALIAS_GRAY);
  cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
  cairo_set_font_options(cairo_, options);
  cairo_font_options_destroy(options);
  cairo_set_line_join(cairo_, CAIRO_LINE_JOIN_ROUND);
}

Canvas::~Canvas() { cairo_destroy(cairo_); }

void Canvas::trace(const std::vector<Point>& points, Colour colour) {
  cairo_set_source_rgba(cairo_, colour.red, colour.green, colour.blue, colour.opacity);
  cairo_new_path(cairo_);
  for (const Point& point : points) cairo_line_to(cairo_, point.x, point.y);
}

void Canvas::line(const std::vector<Point>& points, Colour colour, double width) {
  trace(points, colour);
  cairo_set_line_width(cairo_, width);
  cairo_stroke(cairo_);
}

void Canvas::fill(const std::vector<Point>& points, Colour colour) {
  trace(points, colour);
  cairo_fill(cairo_);
}

void Canvas::frame(const Box& box) {
  trace({}, ink);
  cairo_rectangle(cairo_, box.left, box.top, box.width, box.height);
  cairo_set_line_width(cairo_, 0.6);
  cairo_stroke(cairo_);
}

void Canvas::text(Point at, const std::string& words, const TextStyle& style) {
  std::string shown = printable(words);
  const auto width = [&](const std::string& candidate) {
    cairo_text_extents_t extents{};
    cairo_text_extents(cairo_, candidate.c_str(), &extents);
    return extents.x_advance;
  };
  cairo_save(cairo_);
  cairo_set_font_size(cairo_, style.size);
  if (width(shown) > style.room) {
    cairo_set_font_size(cairo_, style.size * std::max(0.75, 0.99 * style.room / width(shown)));
  }
  if (width(shown) > style.room) {
    while (!shown.empty() && width(shown + "…") > style.room) {
      while (continues_character(shown.back())) shown.pop_back();
      shown.pop_back();
    }
    shown += "…";
  }
  cairo_translate(cairo_, at.x, at.y);
  if (style.upwards) cairo_rotate(cairo_, -std::numbers::pi / 2);
  trace({{-style.anchor * width(shown), 0.36 * style.size}}, ink);
  cairo_show_text(cairo_, shown.c_str());
  cairo_restore(cairo_);
}

void Canvas::image(const Box& box, int columns, const std::vector<Colour>& pixels) {
  const int rows = static_cast<int>(pixels.size()) / columns;
  // Viewers of PDF and SVG blur small images, so each cell is repeated. Huge maps are thinned.
  const auto side = [](int cells) { return cells > 2000 ? 2000 : cells * std::max(1, 400 / cells); };
  const int width = side(columns), height = side(rows);
  cairo_surface_t* surface = cairo_image_surface_create(CAIRO_FORMAT_RGB24, width, height);
  unsigned char* data = cairo_image_surface_get_data(surface);
  for (std::size_t y = 0; data != nullptr && y < static_cast<std::size_t>(height); ++y) {
    auto* row = reinterpret_cast<std::uint32_t*>(data + y * cairo_image_surface_get_stride(surface));
    for (std::size_t x = 0; x < static_cast<std::size_t>(width); ++x) {
      row[x] = packed(pixels[y * rows / height * columns + x * columns / width]);
    }
  }
  cairo_surface_mark_dirty(surface);
  cairo_save(cairo_);
  cairo_translate(cairo_, box.left, box.top);
  cairo_scale(cairo_, box.width / width, box.height / height);
  cairo_set_source_surface(cairo_, surface, 0, 0);
  cairo_pattern_set_filter(cairo_get_source(cairo_), CAIRO_FILTER_NEAREST);
  cairo_paint(cairo_);
  cairo_restore(cairo_);
  cairo_surface_destroy(surface);
}

std::string Canvas::finish() {
  cairo_surface_t* surface = cairo_get_target(cairo_);
  cairo_status_t status = cairo_status(cairo_);
  if (status == CAIRO_STATUS_SUCCESS && format_ == Format::png) {
    status = cairo_surface_write_to_png_stream(surface, append, &bytes_);
  }
  cairo_surface_finish(surface);
  if (status == CAIRO_STATUS_SUCCESS) status = cairo_surface_status(surface);
  if (status != CAIRO_STATUS_SUCCESS) {
    throw std::runtime_error(std::string("cannot draw a figure: ") + cairo_status_to_string(status));
  }
  return bytes_;
}

}  // namespace sdpinn::figures
