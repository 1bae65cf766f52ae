#include "common/files/geometry/axis_hints.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/files/arrays/units.hpp"
#include "common/files/formats/table.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

using Names = std::vector<std::string>;

bool is_vector(const Variable& variable) {
  return variable.squeezed_shape().size() == 1 && !variable.is_complex;
}

}  // namespace

char letter_of(const std::string& dimension) {
  const std::string name = lower_case(dimension);
  const std::vector<std::string_view> words = words_of(name, " _-([/");
  if (std::ranges::count(words, "time") > 0) return 't';
  const std::array<std::pair<char, std::string_view>, 8> known{{
      {'t', "t nt times sample samples frame frames timestep"},
      {'x', "x nx xc xi lon longitude easting distance locus loci channel channels offset position range"},
      {'y', "y ny yc eta lat latitude northing"},
      {'z', "z nz zc slice slices depth level lev height elevation"},
      {'c', "c component components comp direction directions"},
      {'p', "p point points node nodes station stations sensor sensors receiver receivers"},
      {'r', "shot shots recording recordings source sources"},
      {'f', "f freq frequency frequencies"},
  }};
  for (const auto& [letter, names] : known) {
    if (!words.empty() && std::ranges::count(words_of(names), words.front()) > 0) return letter;
  }
  return 0;
}

Clues::Clues(const Contents& all, const View& view, const ReadOptions& asked, std::optional<double>& latitude)
    : contents(all), field(view), options(asked), latitude_(latitude) {
  for (const auto& [letter, text] :
       {std::pair('x', options.x), {'y', options.y}, {'z', options.z}, {'t', options.t}}) {
    if (!text.empty()) stated_[letter] = from_option(letter, text);
  }
}

const Variable* Clues::number_among(const Names& names) const {
  return contents.companion(field.variable, names, [](const Variable& found) {
    return found.squeezed_shape().empty() && !found.is_complex;
  });
}

const Variable* Clues::vector_named_for(char letter) const {
  if (letter == 'f') {
    return contents.companion(
        field.variable, {"f", "freq", "frequency", "freqs", "frequencies"},
        [](const Variable& found) { return found.squeezed_shape().size() <= 1 && !found.is_complex; });
  }
  if (const Variable* plain =
          contents.companion(field.variable, letter == 't' ? Names{"t", "time"} : Names{{letter}}, is_vector))
    return plain;
  Names others = letter == 't'   ? Names{"times", lower_case(field.variable.parts().back()) + "time",
                                       "gps_time", "posix_time", "timestamps"}
                 : letter == 'x' ? longitude_names()
                 : letter == 'y' ? latitude_names()
                                 : Names{};
  if (letter == 'x') others.insert(others.begin(), "distance");
  // A less certain name counts only if the vector is as long as one of the field's axes.
  return contents.companion(field.variable, others, [&](const Variable& found) {
    return is_vector(found) && std::ranges::count(field.variable.shape, found.squeezed_shape()[0]) > 0;
  });
}

const Variable* Clues::vector_as_long_as(const StoredAxis& axis) const {
  if (std::ranges::count(field.variable.shape, axis.whole_length) != 1) return nullptr;
  const Variable* found = nullptr;
  for (const Variable& variable : contents.variables) {
    if (!is_vector(variable) || variable.squeezed_shape()[0] != axis.whole_length) continue;
    const std::string name = lower_case(variable.parts().back());
    const bool is_map = std::ranges::count(words_of("c c2 alpha kappa thickness"), name) > 0;
    if (is_map || contents.companion(field.variable, name) != &variable) continue;
    const std::vector<double> values = variable.values();
    if (!is_ramp(values) || (is_count(values) && variable.units.empty())) continue;
    if (found != nullptr) return nullptr;
    found = &variable;
  }
  return found;
}

Coordinates Clues::converted(char letter, const View& view) const {
  return coordinates_in(view, letter, contents, latitude_);
}

Coordinates Clues::number_in(char letter, const Variable& variable) const {
  Coordinates number = converted(letter, View(variable));
  number.source = in_quotes(variable.name);
  return number;
}

Coordinates Clues::from_option(char letter, const std::string& text) const {
  const std::string option = flag(std::string(1, letter));
  std::error_code ignored;
  const bool is_file = contents.named(text) == nullptr && std::filesystem::exists(text, ignored) &&
                       !std::filesystem::is_directory(text, ignored);
  std::optional<Coordinates> found;
  try {
    if (is_file) {
      found = coordinates_in_file(text);
    } else if (const std::optional<View> view = view_named(contents, text, field.variable)) {
      found = converted(letter, *view);
    }
  } catch (const InputError& error) {
    throw InputError(fmt::format("{} {}", option, error.what()));
  }
  if (!found) {
    Names arrays;
    for (const Variable& variable : contents.variables) {
      if (!variable.squeezed_shape().empty()) arrays.push_back(variable.described());
    }
    throw InputError(
        fmt::format("{} {} is no text file, and the recording has no array of that name; it has {}", option,
                    in_quotes(text), listed(arrays, "and")));
  }
  found->is_from_option = true;
  return *found;
}

std::optional<Coordinates> Clues::from_table_of_points(char letter) const {
  const Variable* table =
      contents.companion(field.variable, {"xyz", "xy", "coords", "coordinates", "points", "positions"},
                         [&](const Variable& found) {
                           const Shape& shape = found.shape;
                           return shape.size() == 2 && !found.is_complex && std::ranges::min(shape) <= 3 &&
                                  std::ranges::count(field.variable.shape, std::ranges::max(shape)) > 0;
                         });
  const std::size_t column = letter - 'x';
  if (table == nullptr || column >= std::ranges::min(table->shape)) return std::nullopt;
  return converted(
      letter, View(*table, fmt::format(fmt::runtime(table->shape[0] >= table->shape[1] ? ":, {}" : "{}, :"),
                                       column)));
}

// k-Wave numbers its grid's nodes from 1, x fastest.
std::optional<Coordinates> Clues::from_sensor_mask(char letter) const {
  const Variable* mask = contents.companion(field.variable, {"sensor_mask_index"}, is_vector);
  if (mask == nullptr || length('x') == 0 || length('y') == 0) return std::nullopt;
  // A mask that covers a whole volume is a grid, and no list of points.
  if (length('z') > 1 && mask->squeezed_shape()[0] == length('x') * length('y') * length('z'))
    return std::nullopt;
  const double nx = length('x'), ny = length('y'),
               step = spacing(letter).value_or(spacing('x').value_or(Coordinates{{1}, ""})).values[0];
  Coordinates found{mask->values(), mask->described()};
  for (double& value : found.values) {
    const double node = value - 1;
    value = step * (letter == 'x'   ? std::fmod(node, nx)
                    : letter == 'y' ? std::fmod(std::floor(node / nx), ny)
                                    : std::floor(node / (nx * ny)));
  }
  return found;
}

std::optional<Coordinates> Clues::coordinates(char letter, const StoredAxis* axis) const {
  if (stated_.contains(letter)) return stated_.at(letter);
  const Variable* vector = axis == nullptr ? nullptr : contents.named(axis->scale);
  // NIfTI gives its third axis lengths whatever that axis holds, so a scale in lengths is ignored for t and
  // f.
  const bool is_length = vector != nullptr && unit_named(vector->units).value_or(Unit{}).base == "m";
  if (vector == nullptr || !is_vector(*vector) || (is_length && letter < 'x'))
    vector = vector_named_for(letter);
  if (vector != nullptr) return converted(letter, View(*vector));
  if (letter < 'x') return std::nullopt;
  if (auto listed = from_table_of_points(letter)) return listed;
  return from_sensor_mask(letter);
}

std::optional<Coordinates> Clues::spacing(char letter) const {
  const Variable* stored = contents.companion(field.variable, fmt::format("d{}", letter));
  if (stored == nullptr) return std::nullopt;
  if (!stored->squeezed_shape().empty() || stored->is_complex)
    throw InputError(fmt::format("{} is not one real number; give {}", stored->described(),
                                 flag(fmt::format("d{}", letter))));
  return number_in(letter, *stored);
}

std::optional<Coordinates> Clues::other_spacing(char letter) const {
  const Variable* step =
      number_among(letter == 't'   ? Names{"dt_computer", "sample_interval", "sampling_interval", "time_step"}
                   : letter == 'x' ? Names{"spatialsamplinginterval", "channel_spacing"}
                                   : Names{});
  if (step != nullptr) return number_in(letter, *step);
  const Variable* rate = letter == 't' ? number_among({"fs", "sampling_rate", "sample_rate", "samplingrate",
                                                       "sampling_frequency", "outputdatarate"})
                                       : nullptr;
  if (rate == nullptr) return std::nullopt;
  return Coordinates{{1 / number_in('f', *rate).values[0]}, "1 / " + in_quotes(rate->name)};
}

bool Clues::speaks_of_z() const { return options.dz || coordinates('z') || spacing('z'); }

double Clues::frequency() const {
  const std::optional<Coordinates> stored = options.frequency ? std::nullopt : coordinates('f');
  const double value =
      options.frequency.value_or(stored && stored->values.size() == 1 ? stored->values[0] : 0);
  return value > 0 && std::isfinite(value) ? value : 0;
}

std::size_t Clues::length(char letter) const {
  const Variable* stored = number_among(letter == 'x' ? Names{"nx", "numberofloci", "nchannels"}
                                                      : Names{fmt::format("n{}", letter)});
  const double value = stored == nullptr ? 0 : stored->values()[0];
  return value >= 1 && value <= max_array_values ? static_cast<std::size_t>(value) : 0;
}

}  // namespace sdpinn
