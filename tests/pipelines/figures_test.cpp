#include <cairo.h>

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "common/figures/axis.hpp"
#include "common/figures/html.hpp"
#include "common/figures/recording_report.hpp"
#include "common/numerics/random.hpp"
#include "tests/pipelines/study_folder.hpp"

using namespace sdpinn;
using namespace sdpinn::figures;
using Catch::Contains;

namespace {

// CIE L*, which is not the space that the scales are made in.
double lightness(Colour colour) {
  const auto linear = [](double v) { return v <= 0.04045 ? v / 12.92 : std::pow((v + 0.055) / 1.055, 2.4); };
  return 116 * std::cbrt(0.2126 * linear(colour.red) + 0.7152 * linear(colour.green) +
                         0.0722 * linear(colour.blue)) -
         16;
}

// The box around the pixels of this colour that lie inside solid patches of it.
Box patch_of(const std::filesystem::path& png, Colour colour) {
  cairo_surface_t* image = cairo_image_surface_create_from_png(png.c_str());
  REQUIRE(cairo_surface_status(image) == CAIRO_STATUS_SUCCESS);
  const auto* pixels = reinterpret_cast<const std::uint32_t*>(cairo_image_surface_get_data(image));
  const int width = cairo_image_surface_get_width(image), height = cairo_image_surface_get_height(image);
  const long wanted = std::lround(255 * colour.red) << 16 | std::lround(255 * colour.green) << 8 |
                      std::lround(255 * colour.blue);
  int left = width, top = height, right = 0, bottom = 0;
  for (int y = 0; y + 24 < height; ++y) {
    for (int x = 0; x + 24 < width; ++x) {
      bool solid = true;
      for (int i = 0; i <= 24 && solid; ++i) solid = (pixels[(y + i) * width + x + i] & 0xffffffU) == wanted;
      if (!solid) continue;
      left = std::min(left, x), top = std::min(top, y), right = std::max(right, x + 24),
      bottom = std::max(bottom, y + 24);
    }
  }
  cairo_surface_destroy(image);
  return {1.0 * left, 1.0 * top, 1.0 * right - left, 1.0 * bottom - top};
}

std::pair<Recovery, Dataset> example(int ny) {
  const Grid grid{7, ny, 12, 0.5, 0.25, 0.1};
  Random random(1);
  const auto draw = [&](std::size_t count) {
    Map values(count);
    for (double& value : values) value = random.uniform(1, 2);
    return values;
  };
  Dataset dataset{{grid, draw(grid.samples()), {}, {}, {}}, {{"c2", draw(grid.locations())}}};
  dataset.observation.u[3] = NAN;
  Recovery recovery;
  recovery.grid = grid;
  recovery.grid.nt = 5;
  recovery.first_frame = recovery.frame_step = 2;
  recovery.u = draw(recovery.grid.samples());
  recovery.maps = recovery.sigma = recovery.stages["network"] = {{"c2", Map(grid.locations(), 2.25)}};
  recovery.history = {{0, 1, 2}, {{"data", {1, 0.1, 0}}}};
  return {recovery, dataset};
}

}  // namespace

TEST_CASE("colour scales change in lightness evenly") {
  for (const Palette palette : {Palette::sequential, Palette::magnitude, Palette::diverging}) {
    const double start = palette == Palette::diverging ? 0.5 : 0, step = (1 - start) / 16;
    const auto at = [&](int i) { return lightness(colour_at(palette, start + i * step)); };
    for (int i = 0; i < 16; ++i) CHECK(at(i + 1) - at(i) == Approx((at(16) - at(0)) / 16).epsilon(0.3));
    CHECK(std::abs(at(16) - at(0)) > 55);
  }
  CHECK(lightness(colour_at(Palette::diverging, 0.2)) ==
        Approx(lightness(colour_at(Palette::diverging, 0.8))).margin(4));
}

TEST_CASE("a map has x to the right, y up, its physical shape, and grey for NaN") {
  const test::ScratchFolder folder;
  // Three by two cells of 1 by 2: (0, 0) is the lowest value, (2, 0) the highest, and (0, 1) has none.
  const MapGroup group{3, 2, 1, 2, "c", Palette::sequential, {{"", {0, NAN, 0.5, 0.5, 1, 0.5}}}};
  write_figure(folder / "map.png", {{{group}}});
  const Box low = patch_of(folder / "map.png", colour_at(Palette::sequential, 0));
  const Box high = patch_of(folder / "map.png", colour_at(Palette::sequential, 1));
  const Box missing = patch_of(folder / "map.png", no_value);
  CHECK(low.height / low.width == Approx(2).epsilon(0.05));
  CHECK(high.left - low.left == Approx(2 * low.width).epsilon(0.07));
  CHECK(high.top == Approx(low.top).margin(2));
  CHECK(missing.left == Approx(low.left).margin(2));
  CHECK(missing.bottom() == Approx(low.top).margin(2));
}

TEST_CASE("a colour scale covers all panels but for outliers, and errors centre on zero") {
  Map ramp(400);
  for (std::size_t i = 0; i < ramp.size(); ++i) ramp[i] = i / 399.0;
  MapGroup group{20, 20, 1, 1, "", Palette::sequential, {{"", ramp}, {"", Map(400, 3)}}};
  CHECK(colour_range(group).low == 0);
  group.panels[1].values[0] = 1e9;
  CHECK(colour_range(group).high == 3);
  group.palette = Palette::diverging;
  CHECK(colour_range(group).low == -3);
}

TEST_CASE("ticks lie in their range and have distinct labels that give their values") {
  Random random(2);
  for (int trial = 0; trial < 300; ++trial) {
    const bool logarithmic = trial % 2 == 0;
    const double low = std::pow(10, random.uniform(-12, 9)) * (logarithmic || trial % 3 == 0 ? 1 : -1);
    const Axis axis{widened(low, low + std::abs(low) * std::pow(10, random.uniform(-6, 6))), logarithmic};
    const auto ticks = axis.ticks(5);
    CAPTURE(axis.range.low, axis.range.high, logarithmic);
    REQUIRE((ticks.size() >= 2 && ticks.size() <= 9));
    for (const Tick& tick : ticks) {
      REQUIRE(std::abs(axis.position(tick.value) - 0.5) < 0.5001);
      const bool negative = tick.label.starts_with("−");
      REQUIRE(std::stod(tick.label.substr(negative ? 3 : 0)) == Approx(std::abs(tick.value)).epsilon(1e-9));
    }
  }
}

TEST_CASE("empty, constant and infinite values and broken text can be drawn") {
  const std::string title = std::string(300, 'x') + "\xff\xc3 \xed\xa0\x80";
  for (const double value : {0.0, 1e-300, -4.0, double{NAN}, double{INFINITY}}) {
    const Plot plot{title, title, title, {{title, {1, 1}, {value, value}, {value, 1}}}, value <= 0, true};
    const MapGroup group{2, 2, 1e-9, 1e3, title, Palette::diverging, {{title, Map(4, value)}, {}}};
    CHECK(render({{{plot, group}, {Plot{}}}}, Format::png).bytes.starts_with("\x89PNG"));
  }
}

TEST_CASE("the extension picks a picture's format") {
  const test::ScratchFolder folder;
  const auto [recovery, dataset] = example(GENERATE(1, 4));
  for (const auto& [name, start] : Settings{{"a.PNG", "\x89PNG"}, {"a.pdf", "%PDF"}, {"a.svg", "<?xml"}}) {
    write_picture(folder / name, recovery, dataset);
    CHECK(test::read_bytes(folder / name).starts_with(start));
  }
  CHECK_THROWS_AS(check_figure_name("a.jpg"), InputError);
}

TEST_CASE("a recording's report is self-contained and keeps text as text") {
  const test::ScratchFolder folder;
  auto [recovery, dataset] = example(GENERATE(1, 4));
  if (GENERATE(false, true)) dataset.truth.clear();
  recovery.verdict = "misfit < noise";
  recovery.warnings = {"<script>"};
  recovery.findings = {{"<b>", "\"&"}};
  write_report(folder / "report.html", "<i>plate", recovery, dataset);
  const std::string html = test::read_bytes(folder / "report.html");
  CHECK_THAT(html, Contains("misfit &lt; noise") && Contains("&quot;&amp;") && Contains("&lt;i&gt;plate"));
  CHECK_THAT(html, !Contains("<script") && !Contains("<b>") && !Contains("<i>"));
  CHECK_THAT(html, Contains(">speed</td><td class=\"short\">1.50<"));
  CHECK(test::occurrences(html, "src=\"data:image/png;base64,iVBORw0KGgo") == 5);
  CHECK(test::occurrences(html, "src=") == 5);
}
