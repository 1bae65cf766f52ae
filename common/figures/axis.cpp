#include "common/figures/axis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace sdpinn::figures {
namespace {

std::string tick_label(double value, int digits, bool scientific) {
  if (value == 0) return "0";
  const std::string sign = value < 0 ? "−" : "";
  if (!scientific) return sign + fmt::format("{:.{}g}", std::abs(value), std::max(digits, 6));
  const int exponent = static_cast<int>(std::floor(std::log10(std::abs(value)) + 1e-9));
  return sign + fmt::format("{:.{}g}e{}", std::abs(value) / std::pow(10.0, exponent), digits, exponent);
}

bool needs_exponent(double size) { return size >= 1e5 || size < 2e-3; }

std::vector<Tick> linear_ticks(Range range, int most) {
  const double rough = (range.high - range.low) / most;
  if (!std::isnormal(rough)) return {};
  const double decade = std::pow(10.0, std::floor(std::log10(rough)));
  const double step = decade * (rough <= 1.2 * decade   ? 1
                                : rough <= 2.5 * decade ? 2
                                : rough <= 6 * decade   ? 5
                                                        : 10);
  const double size = std::max(std::abs(range.low), std::abs(range.high));
  const int digits = 2 + static_cast<int>(std::log10(size / step));
  const double first = std::ceil(range.low / step - 1e-9);
  std::vector<Tick> ticks;
  for (int i = 0; i <= 2 * most && first + i <= range.high / step + 1e-9; ++i) {
    ticks.push_back({(first + i) * step, tick_label((first + i) * step, digits, needs_exponent(size))});
  }
  return ticks;
}

std::vector<Tick> logarithmic_ticks(Range range, int most) {
  const double low = std::log10(range.low), high = std::log10(range.high);
  if (high - low < 0.8) return linear_ticks(range, most);
  const int stride = static_cast<int>(std::ceil((high - low) / most));
  const auto multiples = 3 * (high - low) <= most + 2 ? std::vector{1, 2, 5} : std::vector{1};
  std::vector<Tick> ticks;
  for (int exponent = stride * static_cast<int>(std::floor(low / stride)); exponent <= high;
       exponent += stride) {
    for (const int multiple : multiples) {
      const double value = multiple * std::pow(10.0, exponent);
      if (value < range.low || value > range.high) continue;
      ticks.push_back({value, tick_label(value, 2, low <= -4 || high >= 5)});
    }
  }
  return ticks;
}

}  // namespace

double Axis::position(double value) const {
  if (!logarithmic) return (value - range.low) / (range.high - range.low);
  return (std::log(std::max(value, range.low)) - std::log(range.low)) /
         (std::log(range.high) - std::log(range.low));
}

std::vector<Tick> Axis::ticks(int most) const {
  return logarithmic ? logarithmic_ticks(range, most) : linear_ticks(range, most);
}

Range widened(double low, double high) {
  if (low > high) return {0, 1};
  const double size = std::max(std::abs(low), std::abs(high));
  if (size == 0) return {-1, 1};
  if (high - low > 1e-4 * size) return {low, high};
  return {low - 0.05 * size, high + 0.05 * size};
}

void draw_x_axis(Canvas& canvas, const Box& box, const Axis& axis, const std::string& label) {
  for (const Tick& tick : axis.ticks(std::max(2, static_cast<int>(box.width / 42)))) {
    const double x = box.left + box.width * axis.position(tick.value);
    canvas.line({{x, box.bottom()}, {x, box.bottom() + 3}}, ink, 0.6);
    canvas.text({x, box.bottom() + 10}, tick.label, {.size = 8});
  }
  canvas.text({box.centre().x, box.bottom() + 22}, label, {.room = box.width});
}

void draw_y_axis(Canvas& canvas, const Box& box, const Axis& axis, const std::string& label) {
  std::size_t longest = 0;
  for (const Tick& tick : axis.ticks(std::max(2, static_cast<int>(box.height / 30)))) {
    const double y = box.bottom() - box.height * axis.position(tick.value);
    canvas.line({{box.left - 3, y}, {box.left, y}}, ink, 0.6);
    if (!label.empty()) canvas.text({box.left - 5, y}, tick.label, {.size = 8, .anchor = 1, .room = 33});
    longest = std::max(longest, count_characters(tick.label));
  }
  const double distance = std::min(left_margin - 7, 15 + 5.0 * longest);
  canvas.text({box.left - distance, box.centre().y}, label, {.room = box.height + 30, .upwards = true});
}

}  // namespace sdpinn::figures
