#include "common/files/geometry/sample_positions.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "common/files/arrays/units.hpp"
#include "common/observation.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

// Along each axis. So few can be read and converted, though the methods may need more.
constexpr int fewest_locations = 3;

class LayoutFinder {
 public:
  LayoutFinder(const Clues& clues, bool is_steady, std::vector<std::string>& warnings)
      : clues_(clues),
        options_(clues.options),
        warnings_(warnings),
        is_steady_(is_steady),
        stored_(find_axes(clues, is_steady, warnings)),
        spacings_(clues, stored_, warnings) {}

  Layout find() {
    check_lengths();
    layout_.stored = stored_;
    stored_.has('p') ? add_points() : add_grid();
    if (stored_.has('r')) layout_.recordings = length_of('r');
    if (stored_.has('c')) layout_.components = length_of('c');
    if (is_steady_ || stored_.has('f')) add_frequencies();
    is_steady_ ? void(layout_.t.length = 0) : add_time();
    if (!are_lengths_from_flags_) layout_.length_unit = spacings_.length_unit();
    if (!options_.dt && !is_steady_) layout_.time_unit = spacings_.time_unit();
    return std::move(layout_);
  }

 private:
  int length_of(char letter) const { return static_cast<int>(stored_[letter].length()); }

  void check_lengths() const {
    const std::string field = clues_.field.described();
    if (!is_steady_ && length_of('t') < fewest_phases)
      fail_for_frames(clues_.field, stored_.letters, length_of('t'));
    for (const char letter : stored_.letters) {
      if (length_of(letter) >= (is_spatial(letter) ? fewest_locations : 1)) continue;
      throw InputError(
          fmt::format("too few locations: {} has {} along {}, and at least {} are needed; if that axis "
                      "counts recordings or components, give {} or an index in {}",
                      field, length_of(letter), letter, letter == 'z' ? fewest_slices : fewest_nodes_per_axis,
                      flag("axes"), flag("var")));
    }
    if (stored_.has('c') && stored_['c'].length() > most_components)
      throw InputError(
          fmt::format("{} has {} along c, but components are 2 or 3, along x, y and z; check {}, "
                      "give r for recordings, or take the components with an index in {}",
                      field, length_of('c'), flag("axes"), flag("var")));
    if (stored_.has('r') && length_of('r') > most_recordings)
      throw InputError(
          fmt::format("{} has {} recordings, which is above the limit of {}; check {}, or take "
                      "some with an index in {}",
                      field, length_of('r'), most_recordings, flag("axes"), flag("var")));
  }

  void add_points() {
    std::array<std::vector<double>, 3>& columns = layout_.places;
    for (const char letter : {'x', 'y', 'z'}) {
      const std::optional<Coordinates> found = clues_.coordinates(letter);
      if (!found && letter == 'x')
        throw InputError(
            fmt::format("the points have no coordinates; give {}, and for a plane {}", flag("x"), flag("y")));
      // If --x names the points' x, the file's own y and z may belong to other points, and are ignored.
      const bool counts = found && (letter == 'x' || found->is_from_option ||
                                    (options_.x.empty() && found->fits(stored_['p'])));
      columns[letter - 'x'] = counts ? spacings_.taken(*found, 'p') : std::vector<double>(length_of('p'));
      if (letter == 'x') layout_.x = {length_of('p'), 0, 1, found->source + found->conversion};
    }
    for (std::size_t i = 0; i < columns[0].size(); ++i)
      layout_.points.push_back({columns[0][i], columns[1][i]});
  }

  const std::optional<double>& flag_for(char letter) const {
    const std::optional<double>& own = letter == 'x'   ? options_.dx
                                       : letter == 'y' ? options_.dy
                                                       : options_.dz;
    if (own) return own;
    // A plane of x and z, or a line along y, takes the flag of either of its names.
    if (letter == layout_.spatial_letters()[0]) return options_.dx;
    return letter == 'z' && !stored_.has('y') ? options_.dy : own;
  }

  // If flags give all the spacings, they have no unit. If the file gives another spacing with a unit, the
  // flags are in metres, unless that would make a voxel absurdly long and the file's unit would not.
  void settle_unit_of_flags() {
    // The largest ratio of a voxel's sides. Confusing m and mm gives 1000; this is about its square root.
    constexpr double longest_voxel = 30;
    std::vector<std::string> unheard;
    Spacings of_file(clues_, stored_, unheard);
    std::optional<double> flagged;
    std::optional<Axis> kept;
    for (const char letter : layout_.spatial_letters()) {
      if (flag_for(letter)) flagged = flag_for(letter);
      if (!flag_for(letter) && !kept) kept = of_file.stated(letter, std::nullopt);
    }
    if (!flagged) return;
    const std::string& unit = of_file.length_unit();
    are_lengths_from_flags_ = unit.empty();
    if (unit.empty()) return;
    const auto is_near = [&](double step) {
      return std::abs(std::log(step / std::abs(kept->step))) < std::log(longest_voxel);
    };
    const bool is_in_files_unit = !is_near(*flagged / unit_named(unit)->factor) && is_near(*flagged);
    spacings_.use_length_unit(is_in_files_unit ? unit : "m");
    if (is_in_files_unit)
      warnings_.push_back(
          fmt::format("the spacing {0:.6g} is taken in {1}, as the file's are, since {0:.6g} m would be out "
                      "of all proportion to them",
                      *flagged, unit));
  }

  void add_grid() {
    const std::string letters = layout_.spatial_letters();
    const char first = letters[0];
    settle_unit_of_flags();
    std::optional<Axis> x = spacings_.stated(first, flag_for(first));
    layout_.x = spacings_.required(first, x ? x : spacings_.by_length(first));
    if (letters.size() > 1) layout_.y = further_axis(letters[1], first, layout_.x.uneven.empty());
    if (letters.size() > 2) {
      const auto voxel = [&](char letter, const Axis& axis) {
        return std::abs(axis.step) / stride_of(letter);
      };
      const bool is_square = std::abs(voxel('y', layout_.y) / voxel('x', layout_.x) - 1) < 1e-3;
      layout_.z = further_axis('z', first, is_square);
    }
    if (letters == "x" && layout_.x.has_coordinates) add_places_of_line();
    if (layout_.x.uneven.empty() && layout_.y.uneven.empty()) return;
    for (int i = 0; i < layout_.x.length; ++i) {
      for (int j = 0; j < layout_.y.length; ++j) layout_.points.push_back({layout_.x.at(i), layout_.y.at(j)});
    }
  }

  // The step of an index such as [::2]. It widens its own axis's spacing, and must not be copied to another
  // axis.
  double stride_of(char letter) const {
    return options_.dx ? 1.0 : std::abs(static_cast<double>(stored_[letter].slice.step));
  }

  Axis further_axis(char letter, char first, bool may_be_like_x) {
    Axis like_x{length_of(letter), 0, std::abs(layout_.x.step) / stride_of(first) * stride_of(letter),
                "as dx"};
    std::optional<Axis> own = spacings_.stated(letter, flag_for(letter));
    if (!own && !options_.dx && layout_.x.has_coordinates) own = spacings_.by_length(letter);
    if (!own && may_be_like_x) return like_x;
    Axis axis = spacings_.required(letter, own);
    if (options_.dx && !flag_for(letter) && std::abs(std::abs(axis.step) / like_x.step - 1) > 1e-6)
      warnings_.push_back(fmt::format("{0} leaves the file's d{1} = {2:.6g} as it is; give {3} too",
                                      flag("dx"), letter, axis.step, flag(fmt::format("d{}", letter))));
    return axis;
  }

  // A line's constant y and z place it relative to the lines of other files.
  void add_places_of_line() {
    std::array<std::vector<double>, 3> places;
    bool is_placed = false;
    for (int i = 0; i < layout_.x.length; ++i) places[0].push_back(layout_.x.at(i));
    for (const char letter : {'y', 'z'}) {
      const std::optional<Coordinates> found = clues_.coordinates(letter);
      const bool counts = found && found->fits(stored_['x']) && std::abs(found->values[0]) < 1e100 &&
                          std::ranges::count(found->values, found->values[0]) == std::ssize(found->values);
      places[letter - 'x'] = counts ? spacings_.taken(*found, 'x') : std::vector<double>(layout_.x.length);
      is_placed = is_placed || counts;
    }
    if (is_placed) layout_.places = std::move(places);
  }

  void add_time() {
    const int frames = length_of('t');
    const bool may_be_a_period = frames <= most_phases + 1;
    if (stored_.has('f') && (!may_be_a_period || std::ranges::min(layout_.frequencies) <= 0))
      throw InputError(
          fmt::format("{} has axes of time and of frequency, so it must hold at most {} phases of "
                      "one period of each positive frequency; check {}",
                      clues_.field.described(), most_phases, flag("axes")));
    std::optional<Axis> axis = stored_.has('f') ? std::nullopt : spacings_.stated('t', options_.dt);
    const double frequency = stored_.has('f')           ? layout_.frequencies[0]
                             : !axis && may_be_a_period ? clues_.frequency()
                                                        : 0;
    if (frequency > 0) {
      axis = Axis{frames, 0, 1 / (frequency * frames), "as one period"};
      layout_.is_dt_from_frequency = true;
    }
    const std::string advice =
        may_be_a_period ? fmt::format("; for the phases of one period, {} will do", flag("frequency")) : "";
    layout_.t = spacings_.required('t', axis ? axis : spacings_.by_length('t'), advice);
  }

  void add_frequencies() {
    const std::optional<Coordinates> found =
        clues_.coordinates('f', stored_.has('f') ? &stored_['f'] : nullptr);
    if (stored_.has('f')) {
      if (!found)
        throw InputError(fmt::format(
            "its frequencies are missing; save them as a vector f, or take one frame with {} and give {}",
            flag("var"), flag("frequency")));
      layout_.frequencies = spacings_.taken(*found, 'f');
    } else {
      layout_.frequencies = {found ? one_frequency(*found) : 0};
      if (found && found->doubt) warnings_.push_back(*found->doubt);
    }
    if (std::ranges::min(layout_.frequencies) < 0 || !std::isfinite(layout_.frequencies[0]))
      throw InputError(
          found->source +
          fmt::format(" has a frequency that is not positive; keep the positive ones with an index in {}",
                      flag("var")));
  }

  // Of the file's frequencies, the one that an index has selected; 0 if it is unclear which axis they lie
  // along.
  double one_frequency(const Coordinates& found) const {
    if (found.values.size() == 1) return found.values[0];
    const std::vector<StoredAxis>& axes = clues_.field.axes;
    const std::string letters = lower_case(options_.axes);
    std::vector<double> candidates;
    for (std::size_t k = 0; k < axes.size(); ++k) {
      if (axes[k].length() != 1 || axes[k].whole_length != found.values.size()) continue;
      const char letter = letters.size() == axes.size() ? letters[k] : letter_of(axes[k].name);
      if (letter == 'f') return found.values[axes[k].slice.first];
      if (letter == 0) candidates.push_back(found.values[axes[k].slice.first]);
    }
    return !candidates.empty() && std::ranges::count(candidates, candidates[0]) == std::ssize(candidates)
               ? candidates[0]
               : 0;
  }

  const Clues& clues_;
  const ReadOptions& options_;
  std::vector<std::string>& warnings_;
  bool is_steady_, are_lengths_from_flags_ = false;
  NamedAxes stored_;
  Spacings spacings_;
  Layout layout_;
};

}  // namespace

std::string Layout::spatial_letters() const {
  std::string letters = "xyzp";
  std::erase_if(letters, [&](char letter) { return !stored.has(letter); });
  return letters;
}

Layout find_layout(const Clues& clues, bool is_steady, std::vector<std::string>& warnings) {
  return LayoutFinder(clues, is_steady, warnings).find();
}

}  // namespace sdpinn
