// A volume as three cuts that share their axes, or as a sheet of its slices.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "common/figures/map_drawing.hpp"

namespace sdpinn::figures {
namespace {

constexpr double cut_gap = 5, caption_height = 12, slice_title = 14;  // in points
constexpr std::size_t most_slices = 32;

struct VolumeAxis {
  int nodes;
  double start, step;
  std::size_t stride;

  double length() const { return nodes * std::abs(step); }
  Axis drawn() const { return axis_along(start, step, nodes); }
  // A rounding residue becomes exactly 0, so that its label reads "0".
  double at(int node) const {
    const double place = start + node * step;
    return std::abs(place) < 1e-6 * std::abs(step) ? 0 : place;
  }
};

std::array<VolumeAxis, 3> volume_axes(const MapGroup& group) {
  const Depth& depth = *group.depth;
  return {{{group.nx, group.x_start, group.dx, static_cast<std::size_t>(group.ny) * depth.nz},
           {group.ny, group.y_start, group.dy, static_cast<std::size_t>(depth.nz)},
           {depth.nz, depth.z_start, depth.dz, 1}}};
}

// Draws the plane spanned by the axes `right` and `up`, at index `node` of the remaining axis.
void draw_plane(Canvas& canvas, const Box& box, const MapGroup& group, const Panel& panel, const Axis& scale,
                std::size_t right, std::size_t up, int node) {
  const auto axes = volume_axes(group);
  if (panel.values.size() != group.nx * axes[0].stride)
    throw std::invalid_argument("the map '" + panel.title + "' does not fit its grid");
  Panel plane;
  for (int i = 0; i < axes[right].nodes; ++i) {
    for (int j = 0; j < axes[up].nodes; ++j) {
      const std::size_t voxel =
          i * axes[right].stride + j * axes[up].stride + node * axes[3 - right - up].stride;
      plane.values.push_back(panel.values[voxel]);
      if (!panel.is_faded.empty()) plane.is_faded.push_back(panel.is_faded[voxel]);
      if (!panel.is_bound.empty()) plane.is_bound.push_back(panel.is_bound[voxel]);
    }
  }
  const MapGroup flat{axes[right].nodes, axes[up].nodes, axes[right].step, axes[up].step, "", group.palette};
  canvas.image(box, flat.nx, pixels_of(flat, plane, scale));
  canvas.frame(box);
}

// The three axes' drawn lengths, in points. They share one scale, except that a very short one is stretched.
std::array<double, 3> cut_lengths(const MapGroup& group) {
  constexpr double longest = 230, shortest = 24;
  const auto axes = volume_axes(group);
  const double scale = longest / (std::max(axes[0].length(), axes[1].length()) + axes[2].length());
  const auto drawn = [&](std::size_t axis) { return std::max(scale * axes[axis].length(), shortest); };
  return {drawn(0), drawn(1), drawn(2)};
}

Point cuts_size(const MapGroup& group) {
  const auto [x, y, z] = cut_lengths(group);
  return {x + cut_gap + z, y + cut_gap + z};
}

// Marks where the other two cuts cross this one. The marks stay at the rim, so that they hide no data.
void mark_crossing(Canvas& canvas, const Box& box, double across, double up) {
  constexpr double mark = 5;
  const double x = box.left + across * box.width, y = box.bottom() - up * box.height;
  for (const auto& [from, to] : {std::pair<Point, Point>{{x, box.top}, {x, box.top + mark}},
                                 {{x, box.bottom()}, {x, box.bottom() - mark}},
                                 {{box.left, y}, {box.left + mark, y}},
                                 {{box.right(), y}, {box.right() - mark, y}}})
    canvas.line({from, to}, series_colour(3), 1.2);
}

void draw_cuts(Canvas& canvas, Point corner, const MapGroup& group, const Axis& scale) {
  const auto axes = volume_axes(group);
  const Depth& depth = *group.depth;
  const auto [x, y, z] = cut_lengths(group);
  const Point size = cuts_size(group);
  bool is_first = true;
  for (double left = corner.x + left_margin; const Panel& panel : group.panels) {
    const Box slice{left, corner.y + title_margin, x, y}, beside{slice.right() + cut_gap, slice.top, z, y},
        below{left, slice.bottom() + cut_gap, x, z};
    left += size.x + panel_gap;
    if (panel.values.empty()) continue;
    for (const auto& [box, right, up] :
         {std::tuple(slice, 0, 1), std::tuple(beside, 2, 1), std::tuple(below, 0, 2)}) {
      const auto crossing = [&](int axis) {
        return axes[axis].drawn().position(axes[axis].at(depth.crossing[axis]));
      };
      draw_plane(canvas, box, group, panel, scale, right, up, depth.crossing[3 - right - up]);
      mark_crossing(canvas, box, crossing(right), crossing(up));
    }
    canvas.text({slice.left + size.x / 2, slice.top - 9}, panel.title,
                {.size = 9.5, .room = size.x + panel_gap - 4});
    draw_x_axis(canvas, below, axes[0].drawn(), group.x_label);
    draw_x_axis(canvas, beside, axes[2].drawn(), depth.z_label);
    draw_y_axis(canvas, slice, axes[1].drawn(), is_first ? group.y_label : "");
    draw_y_axis(canvas, below, axes[2].drawn(), is_first ? depth.z_label : "");
    is_first = false;
  }
  canvas.text({corner.x + left_margin, corner.y + title_margin + size.y + bottom_margin + 2},
              fmt::format("cut at x = {:.4g}, y = {:.4g}, z = {:.4g}", axes[0].at(depth.crossing[0]),
                          axes[1].at(depth.crossing[1]), axes[2].at(depth.crossing[2])),
              {.size = 8, .anchor = 0});
}

struct Sheet {
  std::vector<int> slices;
  std::size_t columns = 1;
  Point tile;

  // The slices shown are spread evenly over the range of z that has values.
  explicit Sheet(const MapGroup& group) {
    constexpr double side = 84;     // of a square slice, in points
    constexpr double widest = 720;  // the longest row of slices, in points
    const int nz = group.depth->nz;
    const std::vector<double>& values = group.panels.at(0).values;
    int first = nz, last = -1;
    for (std::size_t i = 0; i < values.size(); ++i) {
      if (std::isnan(values[i])) continue;
      first = std::min<int>(first, i % nz);
      last = std::max<int>(last, i % nz);
    }
    if (first > last) first = last = nz / 2;
    const int step = (last - first) / static_cast<int>(most_slices) + 1;
    for (int z = first + (last - first) % step / 2; z <= last; z += step) slices.push_back(z);
    const auto axes = volume_axes(group);
    const double aspect = std::clamp(axes[0].length() / axes[1].length(), 0.25, 8.0);
    tile = {side * std::sqrt(aspect), side / std::sqrt(aspect)};
    columns = std::min(static_cast<std::size_t>(widest / (tile.x + cut_gap)), slices.size());
  }

  Point size() const {
    const std::size_t rows = (slices.size() - 1) / columns + 1;
    return {columns * (tile.x + cut_gap) - cut_gap, rows * (tile.y + slice_title)};
  }
};

void draw_sheet(Canvas& canvas, Point corner, const MapGroup& group, const Axis& scale) {
  const Sheet sheet(group);
  const Panel& panel = group.panels.front();
  canvas.text(
      {corner.x + left_margin, corner.y + title_margin - 9},
      fmt::format("{}: slices by {}, with x to the right and y up", panel.title, group.depth->z_label),
      {.size = 9.5, .anchor = 0});
  for (std::size_t k = 0; k < sheet.slices.size(); ++k) {
    const std::size_t row = k / sheet.columns, column = k % sheet.columns;
    const Box box{corner.x + left_margin + column * (sheet.tile.x + cut_gap),
                  corner.y + title_margin + row * (sheet.tile.y + slice_title) + slice_title, sheet.tile.x,
                  sheet.tile.y};
    draw_plane(canvas, box, group, panel, scale, 0, 1, sheet.slices[k]);
    canvas.text({box.centre().x, box.top - 6},
                fmt::format("{:.4g}", volume_axes(group)[2].at(sheet.slices[k])),
                {.size = 8, .room = box.width});
  }
}

// The drawing's size without the margins and the colour bar.
Point inner_size(const MapGroup& group) {
  if (group.depth->is_sheet) return {Sheet(group).size().x + panel_gap, Sheet(group).size().y};
  return {group.panels.size() * (cuts_size(group).x + panel_gap), cuts_size(group).y};
}

}  // namespace

Point size_of_volume(const MapGroup& group) {
  const Point inner = inner_size(group);
  return {left_margin + inner.x + bar_width + bar_margin,
          title_margin + inner.y + caption_height + (group.depth->is_sheet ? 0 : bottom_margin)};
}

void draw_volume(Canvas& canvas, Point corner, const MapGroup& group) {
  const Axis scale{colour_range(group)};
  const Point inner = inner_size(group);
  const double below_titles = group.depth->is_sheet ? slice_title : 0;
  (group.depth->is_sheet ? draw_sheet : draw_cuts)(canvas, corner, group, scale);
  draw_colour_bar(canvas,
                  {corner.x + left_margin + inner.x, corner.y + title_margin + below_titles, bar_width,
                   inner.y - below_titles},
                  group, scale);
}

}  // namespace sdpinn::figures
