#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>

#include "common/figures/axis.hpp"
#include "common/figures/blocks.hpp"

namespace sdpinn::figures {
namespace {

constexpr double height = 160, right_margin = 18, legend_line = 12;  // in points

bool drawable(const Plot& plot, double y) { return std::isfinite(y) && (!plot.log_y || y > 0); }

double spread_at(const Series& series, std::size_t i) {
  return i < series.spread.size() && std::isfinite(series.spread[i]) ? series.spread[i] : 0;
}

std::size_t legend_columns(const Plot& plot) {
  return std::ranges::all_of(plot.series, [](const Series& s) { return count_characters(s.label) <= 12; }) &&
                 plot.width >= Plot().width
             ? 3
             : 2;
}

std::pair<Axis, Axis> axes_of(const Plot& plot) {
  Range x{INFINITY, -INFINITY}, y = x;
  const auto include = [](Range& range, double v) {
    range = {std::min(range.low, v), std::max(range.high, v)};
  };
  for (const Series& series : plot.series) {
    for (std::size_t i = 0; i < series.y.size(); ++i) {
      include(x, series.x.at(i));
      if (!drawable(plot, series.y[i])) continue;
      const double lower = series.y[i] - spread_at(series, i);
      include(y, plot.log_y ? std::max(lower, series.y[i] / 3) : lower);
      include(y, series.y[i] + spread_at(series, i));
    }
  }
  const auto padded = [](Range range, double share) {
    const double pad = share * (range.high - range.low);
    return Range{range.low - pad, range.high + pad};
  };
  const Axis x_axis{padded(widened(x.low, x.high), plot.markers ? 0.04 : 0)};
  if (!plot.log_y || y.low > y.high) return {x_axis, {padded(widened(y.low, y.high), 0.06)}};
  // A loss that reaches zero would otherwise flatten the others.
  const Range logs =
      padded({std::log(std::max(y.low, 1e-12 * y.high)) - 0.05, std::log(y.high) + 0.05}, 0.04);
  return {x_axis, {{std::exp(logs.low), std::exp(logs.high)}, true}};
}

void draw_marker(Canvas& canvas, Point at, int style, double radius) {
  struct Shape {
    int corners;
    double turn;
  };
  static constexpr std::array<Shape, 5> shapes{{{16, 0}, {4, 0.5}, {3, 0}, {4, 0}, {3, 0.5}}};
  const Shape shape = shapes[style % shapes.size()];
  const double reach = radius * (1 + 3.0 / (shape.corners * shape.corners));
  std::vector<Point> outline;
  for (int i = 0; i < shape.corners; ++i) {
    const double angle = 2 * std::numbers::pi * (i + shape.turn) / shape.corners;
    outline.push_back({at.x + reach * std::sin(angle), at.y - reach * std::cos(angle)});
  }
  canvas.fill(outline, series_colour(style));
}

Colour colour_of(const Series& series, int style) {
  return series.reference ? no_value : series_colour(style);
}

// A value that cannot be drawn breaks the line.
void draw_series(Canvas& canvas, const Box& box, const Plot& plot, const Series& series, int style) {
  const auto axes = axes_of(plot);
  const auto point = [&](std::size_t i, double spreads) {
    const double y = series.y[i] + spreads * spread_at(series, i);
    return Point{box.left + box.width * axes.first.position(series.x[i]),
                 box.bottom() - box.height * axes.second.position(y)};
  };
  Colour shade = series_colour(style);
  shade.opacity = 0.18;
  for (std::size_t i = 0; i < series.y.size(); ++i) {
    std::vector<Point> middle, outline, lower;
    for (; i < series.y.size() && drawable(plot, series.y[i]); ++i) {
      middle.push_back(point(i, 0));
      outline.push_back(point(i, 1));
      lower.push_back(point(i, -1));
    }
    outline.insert(outline.end(), lower.rbegin(), lower.rend());
    if (!series.spread.empty()) canvas.fill(outline, shade);
    canvas.line(middle, colour_of(series, style), 1.3);
    if (series.reference || (!plot.markers && middle.size() > 1)) continue;
    for (const Point& at : middle) draw_marker(canvas, at, style, plot.markers ? 2.6 : 1.2);
  }
}

}  // namespace

Point size_of(const Plot& plot) {
  const std::size_t lines = (plot.series.size() + legend_columns(plot) - 1) / legend_columns(plot);
  return {left_margin + plot.width + right_margin,
          title_margin + height + bottom_margin + lines * legend_line + 4};
}

void draw(Canvas& canvas, Point corner, const Plot& plot) {
  const Box box{corner.x + left_margin, corner.y + title_margin, plot.width, height};
  const auto [x_axis, y_axis] = axes_of(plot);
  for (const Tick& tick : y_axis.ticks(static_cast<int>(height / 30))) {
    const double y = box.bottom() - height * y_axis.position(tick.value);
    canvas.line({{box.left, y}, {box.right(), y}}, grid_line, 0.6);
  }
  const std::size_t columns = legend_columns(plot);
  for (std::size_t i = 0; i < plot.series.size(); ++i) {
    const Series& series = plot.series[i];
    const int style = series.style < 0 ? static_cast<int>(i) : series.style;
    draw_series(canvas, box, plot, series, style);
    const std::size_t line = i / columns;
    const Point key{box.left + (i % columns) * plot.width / columns,
                    box.bottom() + bottom_margin + 3 + line * legend_line};
    canvas.line({key, {key.x + 16, key.y}}, colour_of(series, style), 1.3);
    if (plot.markers && !series.reference) draw_marker(canvas, {key.x + 8, key.y}, style, 2.6);
    canvas.text({key.x + 20, key.y}, series.label,
                {.size = 8.5, .anchor = 0, .room = plot.width / columns - 23});
  }
  canvas.frame(box);
  canvas.text({box.centre().x, box.top - 9}, plot.title, {.size = 9.5, .room = plot.width});
  draw_x_axis(canvas, box, x_axis, plot.x_label);
  draw_y_axis(canvas, box, y_axis, plot.y_label.empty() ? " " : plot.y_label);
}

}  // namespace sdpinn::figures
