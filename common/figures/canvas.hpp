// The few drawing operations that figures need, on Cairo. Units are points, from the top left corner.
#pragma once

#include <string>
#include <vector>

#include "common/figures/colours.hpp"

struct _cairo;

namespace sdpinn::figures {

struct Point {
  double x = 0, y = 0;
};

struct Box {
  double left = 0, top = 0, width = 0, height = 0;

  double right() const { return left + width; }
  double bottom() const { return top + height; }
  Point centre() const { return {left + width / 2, top + height / 2}; }
};

struct TextStyle {
  double size = 9;
  double anchor = 0.5;  // 0: the text starts at the point; 1: it ends there
  double room = 1e9;    // longer text is shrunk, then cut
  bool upwards = false;
};

class Canvas {
 public:
  // The file is `scale` times as large as what is drawn on it.
  Canvas(Format format, double width, double height, double scale = 1);
  Canvas(const Canvas&) = delete;
  Canvas& operator=(const Canvas&) = delete;
  ~Canvas();

  void line(const std::vector<Point>& points, Colour colour, double width);
  void fill(const std::vector<Point>& points, Colour colour);
  void frame(const Box& box);
  void text(Point at, const std::string& words, const TextStyle& style = {});
  // `pixels` holds the rows from the top.
  void image(const Box& box, int columns, const std::vector<Colour>& pixels);
  // Returns the file's bytes.
  std::string finish();

 private:
  void trace(const std::vector<Point>& points, Colour colour);

  Format format_;
  std::string bytes_;
  _cairo* cairo_ = nullptr;
};

// Replaces control characters and invalid UTF-8, since Cairo draws nothing more once it has met one.
std::string printable(const std::string& text);

std::size_t count_characters(const std::string& utf8);

}  // namespace sdpinn::figures
