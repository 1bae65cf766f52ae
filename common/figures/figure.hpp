// A figure as data: rows of map groups and line plots. Sizes and ticks follow from the contents.
#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace sdpinn::figures {

struct Range {
  double low = 0, high = 1;
};

enum class Palette { sequential, diverging, magnitude };

struct Panel {
  std::string title;
  std::vector<double> values;       // [nx, ny, nz]; NaN is drawn grey; empty leaves the panel's place blank
  std::vector<bool> is_faded = {};  // such values are drawn pale, and do not set the scale
  std::vector<bool> is_bound = {};  // such values are only bounds, and are drawn striped
};

// The third axis of a volume. A volume is shown as three orthogonal cuts, or as a sheet of slices.
struct Depth {
  int nz = 1;
  double dz = 1, z_start = 0;
  std::string z_label = "z";
  std::array<int, 3> crossing = {};  // the voxel that the three cuts go through
  bool is_sheet = false;             // shows the first panel's slices in place of the cuts
};

// Maps side by side on one colour scale, with x to the right and y up. With ny == 1 they are curves.
struct MapGroup {
  int nx = 0, ny = 1;
  double dx = 1, dy = 1;  // negative where the coordinates fall
  std::string label;      // of the colour bar
  Palette palette = Palette::sequential;
  std::vector<Panel> panels = {};
  std::optional<Range> range = {};  // empty: the range of the values, without outliers
  double x_start = 0, y_start = 0;
  std::string x_label = "x", y_label = "y";
  bool is_square = false;                                       // for axes that are not both lengths
  std::vector<std::vector<std::array<double, 2>>> curves = {};  // drawn over each panel
  std::optional<Depth> depth = {};
  double panel_width = 0;  // in points; 0: chosen from the number of nodes
};

struct Series {
  std::string label;
  std::vector<double> x, y;
  std::vector<double> spread = {};  // shaded on both sides of y
  int style = -1;                   // picks the colour and the marker; negative: its index does
  bool reference = false;           // a plain grey line
};

struct Plot {
  std::string title, x_label, y_label;
  std::vector<Series> series = {};
  bool log_y = false;
  bool markers = false;
  double width = 270;  // of the axes, in points
};

using Block = std::variant<MapGroup, Plot>;

struct Figure {
  std::vector<std::vector<Block>> rows;
  std::optional<double> width = {};  // in points, to which the whole is scaled
};

// Breaks the figure's rows so that it prints at this width with letters of 7 points or more.
Figure fitted(const Figure& figure, double millimetres);

enum class Format { png, pdf, svg };

// The format that the path's extension names. Throws InputError for an unknown extension.
Format format_of(const std::filesystem::path& path);

struct Rendering {
  std::string bytes;
  double width = 0, height = 0;  // in points; a PNG has two pixels to the point
};

Rendering render(const Figure& figure, Format format);

void write_figure(const std::filesystem::path& path, const Figure& figure);

// The range of a group's colour scale. A diverging one is centred on zero.
Range colour_range(const MapGroup& group);

}  // namespace sdpinn::figures
