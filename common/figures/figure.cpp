#include "common/figures/figure.hpp"

#include <algorithm>

#include "common/figures/blocks.hpp"
#include "common/figures/map_drawing.hpp"
#include "common/files/atomic_file.hpp"
#include "common/text.hpp"
#include "sdpinn/data.hpp"

namespace sdpinn::figures {
namespace {

Plot as_curves(const MapGroup& group) {
  Plot plot{.title = "", .x_label = group.x_label, .y_label = group.label};
  std::vector<double> x(group.nx);
  for (int i = 0; i < group.nx; ++i) x[i] = group.x_start + i * group.dx;
  int style = 0;  // blank panels count, so that a method has one colour in every group
  for (const Panel& panel : group.panels) {
    std::vector<double> firm = panel.values;
    for (std::size_t i = 0; i < panel.is_faded.size(); ++i) firm[i] = panel.is_faded[i] ? NAN : firm[i];
    if (std::ranges::count(panel.is_faded, true) > 0)
      plot.series.push_back({"not supported", x, panel.values, {}, -1, true});
    if (std::ranges::count(panel.is_bound, true) > 0) {
      Series& bounds = plot.series.emplace_back(Series{"only a bound", x, firm, {}, style + 3});
      for (std::size_t i = 0; i < firm.size(); ++i) (panel.is_bound[i] ? firm : bounds.y)[i] = NAN;
    }
    if (!firm.empty()) plot.series.push_back({panel.title, x, firm, {}, style});
    ++style;
  }
  return plot;
}

// The smallest letters are drawn at 8 points, and printed at 7.
constexpr double print_scale = 7.0 / 8;
constexpr double narrowest_panel = 64;  // in points; a narrower panel has no room for its title
constexpr double widest_panel = 170;    // in points

// Adds the group as rows of `across` panels on one colour scale. Blank panels only serve to align the others,
// so they are dropped if the group needs several rows.
void add_lines_of(MapGroup group, std::size_t across, double room, Figure& figure) {
  group.range = colour_range(group);
  if (group.panels.size() > across)
    std::erase_if(group.panels, [](const Panel& panel) { return panel.values.empty(); });
  group.panel_width = std::min(room / static_cast<double>(across) - panel_gap, widest_panel);
  const std::vector<Panel> panels = std::move(group.panels);
  for (std::size_t first = 0; first < panels.size(); first += across) {
    group.panels.assign(panels.begin() + first, panels.begin() + std::min(first + across, panels.size()));
    group.panels.resize(across);
    figure.rows.push_back({group});
  }
}

}  // namespace

Figure fitted(const Figure& figure, double millimetres) {
  constexpr double points_per_millimetre = 72 / 25.4;
  Figure result{{}, millimetres * points_per_millimetre};
  const double width = *result.width / print_scale, room = width - left_margin - bar_width - bar_margin;
  const auto most_across = static_cast<std::size_t>(std::max(room / (narrowest_panel + panel_gap), 1.0));
  const auto plots_across = static_cast<std::size_t>(std::max(width / Plot().width, 1.0));
  std::vector<Block> blocks;
  std::size_t most_panels = std::min<std::size_t>(2, most_across);
  for (const auto& row : figure.rows) std::ranges::copy(row, std::back_inserter(blocks));
  for (Block& block : blocks) {
    const auto* group = std::get_if<MapGroup>(&block);
    if (group != nullptr) most_panels = std::max(most_panels, group->panels.size());
    if (group != nullptr && group->ny == 1) block = as_curves(*group);
  }
  const std::size_t lines = (most_panels + most_across - 1) / most_across;
  for (Block& block : blocks) {
    if (auto* plot = std::get_if<Plot>(&block)) {
      plot->width += width / static_cast<double>(plots_across) - size_of(*plot).x;
      const bool has_room = !result.rows.empty() && result.rows.back().size() < plots_across &&
                            std::holds_alternative<Plot>(result.rows.back().front());
      (has_room ? result.rows.back() : result.rows.emplace_back()).push_back(block);
    } else if (std::get<MapGroup>(block).depth) {
      result.rows.push_back({block});
    } else {
      add_lines_of(std::get<MapGroup>(block), (most_panels + lines - 1) / lines, room, result);
    }
  }
  return result;
}

Format format_of(const std::filesystem::path& path) {
  const std::string extension = lower_case(path.extension().string());
  if (extension == ".png") return Format::png;
  if (extension == ".pdf") return Format::pdf;
  if (extension == ".svg") return Format::svg;
  throw InputError(path.string() +
                   ": the name does not say the picture's format; end it in .png, .pdf or .svg");
}

Rendering render(const Figure& figure, Format format) {
  constexpr double border = 4;
  std::vector<std::pair<Point, Block>> placed;
  double width = border, top = border;
  for (const auto& row : figure.rows) {
    double left = 0, height = 0;
    for (Block block : row) {
      const auto* group = std::get_if<MapGroup>(&block);
      if (group != nullptr && group->ny == 1) block = as_curves(*group);
      const Point size = std::visit([](const auto& content) { return size_of(content); }, block);
      placed.emplace_back(Point{left, top}, std::move(block));
      left += size.x;
      height = std::max(height, size.y);
    }
    width = std::max(width, left);
    top += height;
  }
  width = std::max(width, figure.width.value_or(0) / print_scale);
  const double scale = figure.width.value_or(width) / width;
  Canvas canvas(format, width, top, scale);
  for (const auto& entry : placed) {
    std::visit([&](const auto& content) { draw(canvas, entry.first, content); }, entry.second);
  }
  return {canvas.finish(), scale * width, scale * top};
}

void write_figure(const std::filesystem::path& path, const Figure& figure) {
  write_text(path, render(figure, format_of(path)).bytes);
}

}  // namespace sdpinn::figures
