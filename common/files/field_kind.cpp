#include "common/files/field_kind.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "common/files/geometry/axes.hpp"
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

// Whether an axis has this letter, by --axes or else by the dimensions' names.
bool has_letter(const Clues& clues, char letter) {
  if (!clues.options.axes.empty()) return lower_case(clues.options.axes).find(letter) != std::string::npos;
  return std::ranges::any_of(clues.field.axes, [&](const StoredAxis& axis) {
    return axis.length() != 1 && letter_of(axis.name) == letter;
  });
}

bool speaks_of_time(const Clues& clues) {
  return has_letter(clues, 't') || clues.options.dt || clues.coordinates('t') || clues.spacing('t');
}

// Whether a real array is one snapshot of a steady wave. A line's record (x, t) whose dt was forgotten must
// not be mistaken for one, so the file or an option has to mention y too.
bool is_one_real_frame(const Clues& clues) {
  if (has_letter(clues, 't') || has_letter(clues, 'f') || clues.frequency() == 0) return false;
  if (!clues.options.axes.empty()) return true;
  if (speaks_of_time(clues) || clues.other_spacing('t')) return false;
  const Shape shape = clues.field.squeezed_shape();
  if (has_letter(clues, 'x') && has_letter(clues, 'y'))
    return shape.size() == (has_letter(clues, 'z') ? 3 : 2);
  const auto x = clues.coordinates('x'), y = clues.coordinates('y');
  return shape.size() == 2 && x && y && x->values.size() != y->values.size() &&
         std::ranges::is_permutation(shape, Shape{x->values.size(), y->values.size()});
}

// Complex data and phases are taken for a steady wave, unless they have an axis that can only be time.
bool has_axis_of_time(const Clues& clues, bool is_phase) {
  if (has_letter(clues, 't') || !clues.options.axes.empty()) return has_letter(clues, 't');
  const std::optional<Coordinates> frequencies = clues.coordinates('f');
  if (has_letter(clues, 'f') || (frequencies && frequencies->values.size() > 1)) return false;
  if ((is_phase ? speaks_of_time(clues) : clues.coordinates('t').has_value()) && !frequencies &&
      !clues.options.frequency)
    return true;
  const bool names_volume = has_letter(clues, 'x') && has_letter(clues, 'y') && has_letter(clues, 'z');
  const auto long_axes = std::ranges::count_if(clues.field.axes, [](const StoredAxis& axis) {
    return axis.length() > most_components && letter_of(axis.name) != 'r';
  });
  return (is_phase || names_volume || speaks_of_time(clues)) &&
         long_axes > (names_volume || clues.speaks_of_z() ? 3 : 2);
}

// The array that, by its name, is the amplitude that goes with `phase`; null if there is none.
const Variable* amplitude_beside(const Contents& contents, const Variable& phase) {
  const std::string name = lower_case(phase.parts().back());
  if (phase.is_complex ||
      std::ranges::count(words_of("phase phases phi phs angle phase_deg phase_rad"), name) == 0)
    return nullptr;
  return contents.companion(phase, {"amplitude", "magnitude", "amp", "mag", "abs"},
                            [&](const Variable& found) {
                              const std::size_t rank = found.squeezed_shape().size();
                              return !found.is_complex && rank > 0 && rank <= phase.squeezed_shape().size();
                            });
}

// The phase of a phase-amplitude pair, if it would be chosen as the field were the amplitude not there.
const Variable* paired_phase(const Contents& contents) {
  for (const Variable& phase : contents.variables) {
    const Variable* amplitude = amplitude_beside(contents, phase);
    if (amplitude == nullptr) continue;
    Contents rest = contents;
    std::erase_if(rest.variables, [&](const Variable& variable) { return variable.name == amplitude->name; });
    try {
      if (choose_field(rest, "").name == phase.name) return &phase;
    } catch (const InputError&) {
      // The later choice among all the arrays reports the error.
    }
    break;
  }
  return nullptr;
}

}  // namespace

ChosenField choose_field_and_amplitude(const Contents& contents, const ReadOptions& options) {
  const bool may_pair = options.amplitude.empty() && lower_case(options.phase_unit) != "none";
  const bool is_open = options.var.empty() || options.var.starts_with('[');
  const Variable* usual = may_pair && is_open ? paired_phase(contents) : nullptr;
  if (const Variable* stated = contents.named(options.amplitude); stated != nullptr && is_open) {
    Contents rest = contents;
    std::erase_if(rest.variables, [&](const Variable& variable) { return variable.name == stated->name; });
    usual = contents.named(choose_field(rest, "").name);
  }
  const View view =
      usual != nullptr && options.var.empty() ? View(*usual) : choose_view(contents, options.var, usual);
  const Variable* amplitude = may_pair ? amplitude_beside(contents, view.variable) : nullptr;
  return {view, amplitude != nullptr ? amplitude->name : options.amplitude};
}

FieldKind kind_of(const Clues& clues, const std::string& amplitude) {
  const ReadOptions& options = clues.options;
  const bool is_denied = lower_case(options.phase_unit) == "none";
  if (!options.amplitude.empty() && (is_denied || clues.field.variable.is_complex))
    throw InputError(fmt::format("{} goes with a field that is a phase, but {}; leave it out",
                                 flag("amplitude"),
                                 is_denied ? flag("phase_unit", "none") + " says that it is none"
                                           : clues.field.described() + " is complex"));
  if (!clues.field.variable.is_complex) {
    const bool is_stated = !options.amplitude.empty() || (!options.phase_unit.empty() && !is_denied);
    if (!is_stated && amplitude.empty()) {
      const bool is_frame = is_one_real_frame(clues);
      return {is_frame, false, clues.contents.series.is_phase && !is_frame && !is_denied};
    }
    const bool is_steady =
        !has_axis_of_time(clues, true) && (is_stated || !(speaks_of_time(clues) || clues.other_spacing('t')));
    return {is_steady, false, is_stated || is_steady, amplitude};
  }
  // A standing wave's one frame may well be real.
  if (speaks_of_time(clues) && (options.axes.empty() || has_letter(clues, 't'))) {
    const double imaginary = largest_of(clues.field.values(Part::imaginary));
    if (imaginary <= negligible_part * largest_of(clues.field.values())) return {};
  }
  return {!has_axis_of_time(clues, false), true};
}

}  // namespace sdpinn
