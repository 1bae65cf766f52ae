#include "common/files/field_kind.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

// An imaginary part below this share is rounding, such as an inverse transform leaves.
constexpr double negligible_part = 1e-6;

double largest_of(const Field& values) {
  double largest = 0;
  for (const double value : values)
    largest = std::isfinite(value) ? std::max(largest, std::abs(value)) : largest;
  return largest;
}

// Those of --axes, or else of the dimensions' names.
bool has_letter(const Clues& clues, char letter) {
  if (!clues.options.axes.empty()) return lower_case(clues.options.axes).find(letter) != std::string::npos;
  return std::ranges::any_of(clues.field.axes, [&](const StoredAxis& axis) {
    return axis.length() != 1 && letter_of(axis.name) == letter;
  });
}

bool speaks_of_time(const Clues& clues) {
  return has_letter(clues, 't') || clues.options.dt || clues.coordinates('t') || clues.spacing('t') ||
         clues.other_spacing('t');
}

// A record of a line whose dt was forgotten must not pass for it, so it takes a word of y too.
bool is_one_real_frame(const Clues& clues) {
  if (has_letter(clues, 't') || has_letter(clues, 'f') || clues.frequency() == 0) return false;
  if (!clues.options.axes.empty()) return true;
  if (speaks_of_time(clues)) return false;
  const Shape shape = clues.field.squeezed_shape();
  if (has_letter(clues, 'x') && has_letter(clues, 'y'))
    return shape.size() == (has_letter(clues, 'z') ? 3 : 2);
  const auto x = clues.coordinates('x'), y = clues.coordinates('y');
  return shape.size() == 2 && x && y && x->values.size() != y->values.size() &&
         std::ranges::is_permutation(shape, Shape{x->values.size(), y->values.size()});
}

bool has_axis_of_time(const Clues& clues) {
  if (has_letter(clues, 't') || !clues.options.axes.empty()) return has_letter(clues, 't');
  return clues.coordinates('t') && !clues.coordinates('f') && !clues.options.frequency;
}

}  // namespace

FieldKind kind_of(const Clues& clues) {
  if (!clues.field.variable.is_complex) return {is_one_real_frame(clues), false};
  // A standing wave's one frame may well be real.
  if (speaks_of_time(clues) && (clues.options.axes.empty() || has_letter(clues, 't'))) {
    const double imaginary = largest_of(clues.field.values(Part::imaginary));
    if (imaginary <= negligible_part * largest_of(clues.field.values())) return {};
  }
  return {!has_axis_of_time(clues), true};
}

void fail_for_complex_time(const View& field) {
  throw InputError(
      fmt::format("{} is complex and has a time axis; save its real part, or if that axis counts "
                  "frequencies, give {} with an f for it",
                  field.described(), flag("axes")));
}

}  // namespace sdpinn
