#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "common/figures/blocks.hpp"
#include "common/figures/map_drawing.hpp"

namespace sdpinn::figures {
namespace {

// A panel has the map's physical aspect ratio, within limits, since a very thin panel is unreadable.
Point panel_size(const MapGroup& group) {
  const double aspect =
      group.is_square ? 1 : std::clamp(std::abs(group.nx * group.dx / (group.ny * group.dy)), 0.4, 4.0);
  if (group.panel_width > 0) return {group.panel_width, group.panel_width / aspect};
  const double side = std::max(group.nx, group.ny) > 48 ? 170 : 130;
  return {side * std::sqrt(aspect), side / std::sqrt(aspect)};
}

bool is_faded(const Panel& panel, std::size_t i) { return !panel.is_faded.empty() && panel.is_faded[i]; }

Colour faded(Colour colour) {
  constexpr double kept = 0.25;  // the share of the colour that stays; the rest is white
  return {std::lerp(1, colour.red, kept), std::lerp(1, colour.green, kept), std::lerp(1, colour.blue, kept)};
}

// Faded values are returned only if there are no others.
std::vector<double> finite_values(const MapGroup& group) {
  std::vector<double> firm, pale;
  for (const Panel& panel : group.panels) {
    for (std::size_t i = 0; i < panel.values.size(); ++i) {
      if (std::isfinite(panel.values[i])) (is_faded(panel, i) ? pale : firm).push_back(panel.values[i]);
    }
  }
  return firm.empty() ? pale : firm;
}

void draw_curves(Canvas& canvas, const Box& box, const MapGroup& group, const Axis& x, const Axis& y) {
  for (const auto& curve : group.curves) {
    std::vector<Point> points;
    for (const auto& at : curve) {
      const double across = x.position(at[0]), up = y.position(at[1]);
      if (across >= 0 && across <= 1 && up >= 0 && up <= 1)
        points.push_back({box.left + box.width * across, box.bottom() - box.height * up});
    }
    canvas.line(points, &curve == &group.curves.front() ? series_colour(1) : grid_line, 1.2);
  }
}

}  // namespace

std::vector<Colour> pixels_of(const MapGroup& group, const Panel& panel, const Axis& scale) {
  if (panel.values.size() != static_cast<std::size_t>(group.nx) * group.ny) {
    throw std::invalid_argument("the map '" + panel.title + "' does not fit its grid");
  }
  std::vector<Colour> pixels;
  pixels.reserve(panel.values.size());
  const int stripe = std::max(std::max(group.nx, group.ny) / 60, 1);
  for (int row = 0; row < group.ny; ++row) {
    for (int column = 0; column < group.nx; ++column) {
      const std::size_t x = group.dx < 0 ? group.nx - 1 - column : column,
                        y = group.dy < 0 ? row : group.ny - 1 - row, i = x * group.ny + y;
      const double value = panel.values[i];
      const bool is_pale = is_faded(panel, i) ||
                           (!panel.is_bound.empty() && panel.is_bound[i] && (row + column) / stripe % 4 == 0);
      const Colour colour = std::isnan(value) ? no_value : colour_at(group.palette, scale.position(value));
      pixels.push_back(!std::isnan(value) && is_pale ? faded(colour) : colour);
    }
  }
  return pixels;
}

// A pointed end says that values lie beyond it.
void draw_colour_bar(Canvas& canvas, const Box& bar, const MapGroup& group, const Axis& scale) {
  std::vector<Colour> ramp(128);
  for (std::size_t i = 0; i < ramp.size(); ++i) ramp[i] = colour_at(group.palette, 1 - i / 127.0);
  canvas.image(bar, 1, ramp);
  canvas.frame(bar);
  const auto values = finite_values(group);
  if (std::ranges::any_of(values, [&](double v) { return scale.position(v) > 1.005; })) {
    canvas.fill({{bar.left, bar.top}, {bar.centre().x, bar.top - 7}, {bar.right(), bar.top}}, ramp.front());
  }
  if (std::ranges::any_of(values, [&](double v) { return scale.position(v) < -0.005; })) {
    canvas.fill({{bar.left, bar.bottom()}, {bar.centre().x, bar.bottom() + 7}, {bar.right(), bar.bottom()}},
                ramp.back());
  }
  std::size_t longest = 0;
  for (const Tick& tick : scale.ticks(std::max(4, static_cast<int>(bar.height / 26)))) {
    const double y = bar.bottom() - bar.height * scale.position(tick.value);
    canvas.line({{bar.right(), y}, {bar.right() + 3, y}}, ink, 0.6);
    canvas.text({bar.right() + 5, y}, tick.label, {.size = 8, .anchor = 0, .room = 36});
    longest = std::max(longest, count_characters(tick.label));
  }
  canvas.text({bar.right() + std::min(bar_margin - 9, 15 + 5.0 * longest), bar.centre().y}, group.label,
              {.size = 10, .room = bar.height + 30, .upwards = true});
}

Axis axis_along(double start, double step, int nodes) {
  const auto [low, high] = std::minmax({start - step / 2, start + (nodes - 0.5) * step});
  return {{low, high}};
}

Range colour_range(const MapGroup& group) {
  if (group.range) return widened(group.range->low, group.range->high);
  auto values = finite_values(group);
  if (values.empty()) return {};
  std::ranges::sort(values);
  // At each end, as many values may be outliers as fill a patch a tenth as wide as the map.
  const std::size_t outliers = values.size() / (group.depth ? 1000 : 100);
  double low = values[outliers], high = values[values.size() - 1 - outliers];
  // The extremes are kept unless they would squeeze all the rest into a few colours.
  const double slack = high > low ? (high - low) / 3 : INFINITY;
  if (low - values.front() < slack) low = values.front();
  if (values.back() - high < slack) high = values.back();
  if (group.palette == Palette::sequential) return widened(low, high);
  const double size = std::max(std::abs(low), std::abs(high));
  if (group.palette == Palette::magnitude) return {0, size > 0 ? size : 1};
  return widened(-size, size);
}

Point size_of(const MapGroup& group) {
  if (group.depth) return size_of_volume(group);
  const Point panel = panel_size(group);
  return {left_margin + group.panels.size() * (panel.x + panel_gap) + bar_width + bar_margin,
          title_margin + panel.y + bottom_margin};
}

void draw(Canvas& canvas, Point corner, const MapGroup& group) {
  if (group.depth) return draw_volume(canvas, corner, group);
  const Point size = panel_size(group);
  const Axis scale{colour_range(group)};
  const Axis x = axis_along(group.x_start, group.dx, group.nx),
             y = axis_along(group.y_start, group.dy, group.ny);
  Box box{corner.x + left_margin, corner.y + title_margin, size.x, size.y};
  std::string y_label = group.y_label;
  for (const Panel& panel : group.panels) {
    if (!panel.values.empty()) {
      canvas.image(box, group.nx, pixels_of(group, panel, scale));
      draw_curves(canvas, box, group, x, y);
      canvas.frame(box);
      canvas.text({box.centre().x, box.top - 9}, panel.title,
                  {.size = 9.5, .room = box.width + panel_gap - 4});
      draw_x_axis(canvas, box, x, group.x_label);
      draw_y_axis(canvas, box, y, y_label);
      y_label.clear();
    }
    box.left += box.width + panel_gap;
  }
  box.width = bar_width;
  draw_colour_bar(canvas, box, group, scale);
}

}  // namespace sdpinn::figures
