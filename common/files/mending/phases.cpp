#include "common/files/mending/phases.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <numbers>
#include <utility>

#include "common/files/arrays/units.hpp"
#include "common/files/geometry/transposition.hpp"
#include "common/files/side_data/side_array.hpp"
#include "common/mask.hpp"
#include "common/observation.hpp"
#include "common/signal/traces.hpp"
#include "common/signal/unwrap.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

constexpr double radians_in_turn = 2 * std::numbers::pi;
// It warns if unwrapping had to smooth over a jump at more than this share of the traces.
constexpr double most_torn = 0.005;

std::string turn_text(double turn) {
  return turn == radians_in_turn ? "in radians"
         : turn == 360           ? "in degrees"
                                 : fmt::format("with {:.6g} to the turn", turn);
}

// Statistics that tell a phase-modulated carrier from a wave that is itself complex. A carrier keeps its
// magnitude, and its phase swings to and fro. A complex wave's magnitude varies, or its phase advances
// steadily.
struct CarrierSigns {
  // Sums over the traces: of the squared mean magnitude, of the magnitude's variance, and, weighted by the
  // first, of the mean sine of the phase's steps and of its mean square.
  double power = 0, swell = 0, turning = 0, swinging = 0;

  void take(std::span<const double> sizes, std::span<const double> angles) {
    const Moments size = moments_of(sizes);
    if (size.count < 2 || !std::isfinite(size.variance)) return;
    const double weight = size.mean * size.mean, share = weight / static_cast<double>(size.count - 1);
    power += weight;
    swell += size.variance;
    for (std::size_t t = 1; t < angles.size(); ++t) {
      const double sine = std::sin(angles[t] - angles[t - 1]);
      if (std::isnan(sine)) continue;
      turning += share * sine;
      swinging += share * sine * sine;
    }
  }

  // For noise alone, swell / power is 0.27.
  bool is_carrier() const { return swell < 0.1 * power && turning * turning < 0.6 * swinging * power; }
};

}  // namespace

std::optional<double> PhaseReader::stated_turn() const {
  const std::string& unit = clues_.options.phase_unit;
  if (unit.empty() || lower_case(unit) == "none") return std::nullopt;
  const double turn = turn_in(unit).value_or(parse_number(trim(unit)).value_or(0));
  if (!(turn > 0) || std::isinf(turn))
    throw InputError(fmt::format(
        "{} is {}, but must be radians, degrees, none, or the positive number that makes a whole turn",
        flag("phase_unit"), in_quotes(unit)));
  return turn;
}

// The turn of values that are known to be a phase: from the option, their unit, their name or their range.
std::optional<double> PhaseReader::likely_turn(const ValueRange& range) const {
  if (const auto stated = stated_turn()) return stated;
  const Variable& field = clues_.field.variable;
  if (const auto own = turn_in(field.units)) return own;
  if (const auto named = turn_in(field.name.substr(field.name.rfind('_') + 1))) return named;
  if (std::max(-range.low, range.high) < 1.01 * radians_in_turn) return radians_in_turn;
  const std::optional<double> filled = turn_filled_by(range);
  return filled || !range.is_whole ? filled : clues_.contents.series.makers_turn;
}

void PhaseReader::fail_for_unit(const ValueRange& range) const {
  throw NeedsOption(
      fmt::format("the phase {} runs from {:.6g} to {:.6g}, which does not tell its unit; give {} as "
                  "degrees, radians, or the number that makes a whole turn",
                  clues_.field.described(), range.low, range.high, flag("phase_unit")),
      "input.phase_unit", "degrees");
}

// The amplitude, arranged over the first of these sets of axes that fits it.
std::vector<double> PhaseReader::amplitude_over(const std::vector<std::string>& letters) const {
  const View& field = clues_.field;
  std::optional<std::vector<double>> values;
  const auto fits = [&](const Variable& array) {
    return std::ranges::any_of(letters, [&](const std::string& some) {
      values = arranged_like(array, field, layout_.stored, some);
      return values.has_value();
    });
  };
  SideArray side = side_array("amplitude", kind_.amplitude, clues_.contents, field.variable, fits);
  if (side.is_image && side.variable.shape.size() == 2 && field.squeezed_shape().size() > 2)
    side.variable.dimensions = {"y", "x"};
  if (!fits(side.variable))
    throw InputError(
        fmt::format("the amplitude {} does not fit the phase {}; give a real value for each of its "
                    "values, or for each location",
                    side.variable.described(), field.described()));
  if (std::ranges::any_of(*values, [](double value) { return value < 0; }))
    throw InputError(
        fmt::format("the amplitude {} has negative values; if they are decibels, save 10^(dB/20), and if "
                    "it is the phase, swap the two",
                    side.variable.described()));
  return std::move(*values);
}

void PhaseReader::to_complex_frames(std::vector<Phasor>& frames) {
  ValueRange range;
  for (const Phasor& frame : frames) {
    std::vector<double> phases;
    for (const std::complex<double> value : frame.u) phases.push_back(value.real());
    range.take(phases);
  }
  const std::optional<double> turn = likely_turn(range);
  if (!turn) fail_for_unit(range);
  const std::vector<double> sizes =
      kind_.amplitude.empty() ? std::vector{1.0} : amplitude_over({"rfcxyzp", "xyzp"});
  for (std::size_t i = 0; Phasor & frame : frames) {
    for (std::complex<double>& value : frame.u) {
      const double angle = value.real() / *turn * radians_in_turn;
      value = sizes[i++ % sizes.size()] * std::complex(std::cos(angle), std::sin(angle));
    }
  }
  note_ = fmt::format(
      "a phase {}, with {}", turn_text(*turn),
      kind_.amplitude.empty() ? "an amplitude of 1" : "the amplitude " + in_quotes(kind_.amplitude));
  if (kind_.amplitude.empty())
    warnings_.push_back(fmt::format(
        "a phase alone obeys the equation only where one wave travels; give its amplitude with {}",
        flag("amplitude")));
}

void PhaseReader::to_angles(Observation& observation) {
  const std::vector<Field*> fields = recordings_of(observation);
  const std::size_t nt = observation.grid.nt;
  magnitude_.assign(fields.front()->size() / nt, 0);
  CarrierSigns signs;
  auto field = fields.begin();
  for_each_field(layout_.stored, clues_.field.values(Part::imaginary), [&](Field sizes) {
    Field& u = **field++;
    for (std::size_t i = 0; i < u.size(); ++i) {
      const double real = u[i], imaginary = sizes[i];
      u[i] = std::atan2(imaginary, real);
      sizes[i] = std::sqrt(real * real + imaginary * imaginary);
    }
    for (std::size_t location = 0; location < magnitude_.size(); ++location) {
      const auto own = std::span(sizes).subspan(location * nt, nt);
      signs.take(own, std::span(u).subspan(location * nt, nt));
      magnitude_[location] += moments_of(own).mean;
    }
  });
  if (stated_turn() ||
      (clues_.options.phase_unit.empty() && signs.is_carrier() && !observation.grid.is_line()))
    return;
  throw InputError(fmt::format(
      "{} is complex and has a time axis; save its real part, or if that axis counts "
      "frequencies, give {} with an f for it, or if the wave is in its phase, as in MR images, give {}",
      clues_.field.described(), flag("axes"), flag("phase_unit", "radians")));
}

void PhaseReader::read_magnitude(std::size_t locations) {
  const std::vector<double> sizes = amplitude_over({"xyzrfct", "xyzrfc", "xyzt", "xyz"});
  const std::size_t each = sizes.size() / locations;
  for (std::size_t location = 0; location < locations; ++location)
    magnitude_.push_back(moments_of(std::span(sizes).subspan(location * each, each)).mean);
}

void PhaseReader::add_mask(Observation& observation, const Map& coherence) {
  observation.mask = object_in(observation.grid, coherence, magnitude_);
  const auto inside = std::ranges::count(observation.mask, 1);
  if (inside == 0)
    throw InputError(fmt::format("as phase images, {} is noise everywhere; check {} and {}",
                                 clues_.field.described(), flag("axes"), flag("phase_unit")));
  if (inside == std::ssize(observation.mask)) return observation.mask.clear();
  note_ +=
      magnitude_.empty() ? "; the mask is where the phase is no noise" : "; the mask is from the magnitude";
}

bool PhaseReader::unwrap(Observation& observation) {
  const Grid& grid = observation.grid;
  const bool is_known = kind_.is_phase || kind_.is_complex;
  if (is_known && layout_.stored.has('p'))
    throw InputError(
        "phases in time can be unwrapped on a grid only, and these are at a list of points; unwrap them "
        "first");
  // A long film or a line's record is not tested for wrapping, unless it is known to be a phase.
  if (!is_known && (!clues_.options.phase_unit.empty() || clues_.contents.is_stored_dataset ||
                    grid.is_line() || grid.nt > most_phases + 1))
    return false;
  ValueRange range;
  for (const Field* u : recordings_of(observation)) range.take(*u);
  const bool is_named = is_known || !kind_.amplitude.empty();
  std::optional<double> turn = kind_.is_complex ? radians_in_turn
                               : is_named       ? likely_turn(range)
                                                : turn_filled_by(range);
  if (const std::optional<double> own = kind_.is_complex || stated_turn() ? std::nullopt : turn_of_own(range);
      own && std::abs(*own / turn.value_or(0) - 1) > 0.01 &&
      wraps_at(observation, range, *own, phase_coherence(observation, *own)))
    turn = own;
  if (!turn && is_known) fail_for_unit(range);
  if (!turn) return false;
  const Map coherence = phase_coherence(observation, *turn);
  if (!is_named && !is_wrapped(observation, range, *turn, coherence)) return false;
  if (!is_known)
    warnings_.push_back(fmt::format("{} is taken for wrapped phase images, {}; if it is not, give {}",
                                    clues_.field.described(), turn_text(*turn), flag("phase_unit", "none")));
  note_ = fmt::format("{}: unwrapped slice by slice, less the static phase, as radians",
                      kind_.is_complex ? "the phase of complex images" : "phase images " + turn_text(*turn));
  if (!kind_.amplitude.empty()) read_magnitude(grid.locations());
  if (observation.mask.empty()) add_mask(observation, coherence);
  blank_outside_mask(observation);
  // An uneven grid's sensors are stored as a list, but are still neighbours, so the list is set aside for the
  // unwrapping. Such a dataset cannot keep a mask.
  std::vector<Position> positions = std::exchange(observation.positions, {});
  const double torn = unwrap_phases(observation, *turn);
  observation.positions = std::move(positions);
  if (!observation.positions.empty()) observation.mask.clear();
  if (torn > most_torn)
    warnings_.push_back(fmt::format(
        "the phase could not be unwrapped smoothly at {:.2g}% of the object, where it is noise or "
        "turns too fast; the maps may be wrong there, so leave it out with {}",
        100 * torn, flag("mask")));
  return true;
}

}  // namespace sdpinn
