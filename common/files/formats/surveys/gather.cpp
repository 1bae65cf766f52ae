#include "common/files/formats/surveys/gather.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <memory>
#include <set>

#include "common/files/formats/surveys/flat.hpp"
#include "common/files/geometry/regridding.hpp"
#include "common/observation.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

// For each trace a number from 0, and how many numbers there are.
struct Numbering {
  std::vector<std::size_t> of;
  std::size_t count = 0;
};

template <class Key>
Numbering by_first_appearance(const std::vector<Key>& keys) {
  std::map<Key, std::size_t> numbers;
  Numbering numbering;
  for (const Key& key : keys) numbering.of.push_back(numbers.emplace(key, numbers.size()).first->second);
  numbering.count = numbers.size();
  return numbering;
}

template <class Key>
Numbering in_rising_order(const std::vector<Key>& keys) {
  std::vector<Key> sorted = keys;
  std::ranges::sort(sorted);
  sorted.erase(std::unique(sorted.begin(), sorted.end()), sorted.end());
  Numbering numbering{{}, sorted.size()};
  for (const Key& key : keys) numbering.of.push_back(std::ranges::lower_bound(sorted, key) - sorted.begin());
  return numbering;
}

template <class Member>
std::vector<Member> each(const Gather& gather, Member GatherTrace::*member) {
  std::vector<Member> values;
  for (const GatherTrace& trace : gather.traces) values.push_back(trace.*member);
  return values;
}

// Groups the traces into shots. A survey that moves one sensor numbers each trace as a shot, and a processed
// section gives each its own source. Such shots are not recordings, so if they average under two traces, the
// sources are ignored, and then the numbers too.
Numbering shots_of(const Gather& gather) {
  std::vector<Shot> shots = each(gather, &GatherTrace::shot);
  for (int trial = 0; trial < 2; ++trial) {
    if (Numbering numbering = in_rising_order(shots); 2 * numbering.count <= shots.size()) return numbering;
    for (Shot& shot : shots) shot.source = {};
  }
  return {std::vector<std::size_t>(shots.size()), 1};
}

Numbering sensors_in(const Gather& gather, const Numbering& shots) {
  if (has_places(gather)) return by_first_appearance(each(gather, &GatherTrace::place));
  if (Numbering stations = by_first_appearance(each(gather, &GatherTrace::station)); stations.count > 1)
    return stations;
  std::vector<std::size_t> taken(shots.count);
  Numbering channels;
  for (const std::size_t shot : shots.of) channels.of.push_back(taken[shot]++);
  channels.count = std::ranges::max(taken);
  return channels;
}

// Shots that share no sensor may be one field that was measured piece by piece.
bool are_one_field(const Gather& gather, const Numbering& shots, std::vector<std::string>& warnings) {
  const Place source = gather.traces[0].shot.source;
  const bool has_one_source = std::ranges::all_of(
      gather.traces, [&](const GatherTrace& trace) { return trace.shot.source == source; });
  if (has_one_source && (shots.count == 1 || source != Place{})) return true;
  const bool are_spreads = shots.count > 1 && gather.traces.size() >= fewest_traces * shots.count;
  if (are_spreads && (!has_one_source || lie_along_a_line(each(gather, &GatherTrace::place)))) return false;
  warnings.push_back(
      fmt::format("the traces of {} come from several {}, and each has a place of its own, so they are taken "
                  "for one field; that holds only if the same wave was repeated",
                  in_quotes(gather.name), has_one_source ? "records" : "sources"));
  return true;
}

Numbering recordings_in(const Gather& gather, const Numbering& shots, const Numbering& sensors,
                        std::vector<std::string>& warnings) {
  const std::size_t traces = gather.traces.size();
  if (sensors.count == traces && are_one_field(gather, shots, warnings))
    return {std::vector<std::size_t>(traces), 1};
  using Pair = std::pair<std::size_t, std::size_t>;
  std::map<Pair, std::size_t> arrivals;
  std::vector<Pair> keys;  // a trace's repeat number at its sensor and shot, and the shot
  for (std::size_t k = 0; k < traces; ++k)
    keys.emplace_back(arrivals[{shots.of[k], sensors.of[k]}]++, shots.of[k]);
  if (arrivals.size() < traces)
    warnings.push_back(fmt::format(
        "{} traces of {} repeat a place, with nothing in their headers to tell them apart, and are taken for "
        "further recordings; if they are components, choose one with an index, as in {}",
        traces - arrivals.size(), in_quotes(gather.name),
        flag("var",
             in_quotes(gather.name + (shots.count > 1 ? fmt::format("[0:{}]", shots.count) : "[0]")))));
  return in_rising_order(keys);
}

// Adds the sources' x and y, but only if each recording has exactly one source.
void add_sources(const Gather& gather, const Numbering& recordings, Contents& contents) {
  std::vector<std::set<Place>> places(recordings.count);
  for (std::size_t k = 0; k < gather.traces.size(); ++k)
    places[recordings.of[k]].insert(gather.traces[k].shot.source);
  std::vector<double> values;
  for (const std::set<Place>& own : places) {
    if (own.size() != 1) return;
    values.insert(values.end(), {(*own.begin())[0], (*own.begin())[1]});
  }
  const std::size_t count = values.size();
  if (std::ranges::any_of(values, [](double value) { return value != 0; }))
    contents.variables.push_back(in_memory(gather.name + "/shot_places", {count}, std::move(values)));
}

// Loads a box of the array from the traces that lie in it.
class TraceRows {
 public:
  TraceRows(Gather gather, Shape leading, std::vector<std::size_t> slots)
      : gather_(std::move(gather)), leading_(std::move(leading)), slots_(std::move(slots)) {}

  std::vector<double> load(const Slices& box, Part part) const {
    const Slice& time = box.back();
    std::vector<std::pair<const GatherTrace*, std::size_t>> taken;
    std::size_t measured = 0;
    for (std::size_t k = 0; k < slots_.size(); ++k) {
      const std::optional<std::size_t> row = row_in(box, slots_[k]);
      if (!row || gather_.traces[k].is_dead) continue;
      taken.emplace_back(&gather_.traces[k], *row);
      measured += std::min(time.count, gather_.traces[k].samples);
    }
    refuse_if_sparse(box, measured);
    std::vector<double> values(checked_size(counts_of(box), in_quotes(gather_.name)), NAN);
    for (const auto& [trace, row] : taken) {
      const std::vector<double> samples = gather_.load(trace->number, part);
      const std::size_t end = std::min(time.first + time.count, trace->delay + samples.size());
      for (std::size_t t = std::max(time.first, trace->delay); t < end; ++t)
        values[row * time.count + t - time.first] = trace->gain * samples[t - trace->delay];
    }
    return values;
  }

 private:
  std::optional<std::size_t> row_in(const Slices& box, std::size_t slot) const {
    std::size_t row = 0, stride = 1;
    for (std::size_t axis = leading_.size(); axis-- > 0; slot /= leading_[axis]) {
      const std::size_t within = slot % leading_[axis] - box[axis].first;
      if (within >= box[axis].count) return std::nullopt;
      row += within * stride;
      stride *= box[axis].count;
    }
    return row;
  }

  void refuse_if_sparse(const Slices& box, std::size_t measured) const {
    Shape shape = counts_of(box);
    if (shape.size() == 2) shape.insert(shape.begin(), 1);
    const std::optional<std::string> too_sparse = why_too_sparse(shape, measured);
    if (!too_sparse) return;
    const std::string& cause = *too_sparse;
    if (leading_.size() != 2)
      throw InputError(fmt::format("{}; take a part with an index in {}", cause, flag("var")));
    // The message suggests as many shots as it takes the spread to roll some ten times its length.
    std::vector<std::size_t> traces(leading_[0]), reach(leading_[0]);
    for (const std::size_t slot : slots_) {
      ++traces[slot / leading_[1]];
      reach[slot / leading_[1]] = std::max(reach[slot / leading_[1]], slot % leading_[1] + 1);
    }
    std::size_t shots = 1, sensors = reach[0];
    while (shots < leading_[0] && reach[shots] <= 10 * traces[0]) sensors = std::max(sensors, reach[shots++]);
    throw InputError(
        fmt::format("{}; take one stretch of its shots and sensors at a time, as with {}", cause,
                    flag("var", in_quotes(fmt::format("{}[0:{}, 0:{}]", gather_.name, shots, sensors)))));
  }

  Gather gather_;
  Shape leading_;
  std::vector<std::size_t> slots_;
};

}  // namespace

// With only one or two distinct places, the coordinates are more likely placeholders than measurements.
bool has_places(const Gather& gather) {
  std::set<Place> places;
  for (const GatherTrace& trace : gather.traces) {
    places.insert(trace.place);
    if (places.size() > 2) return true;
  }
  return false;
}

Variable array_of(const Gather& gather, const Shape& leading, std::vector<std::size_t> slots) {
  Shape shape = leading;
  shape.push_back(0);
  for (const GatherTrace& trace : gather.traces)
    shape.back() = std::max(shape.back(), trace.delay + trace.samples);
  const auto rows = std::make_shared<const TraceRows>(gather, leading, std::move(slots));
  return {gather.name, shape, gather.is_complex,
          [rows](const Slices& box, Part part) { return rows->load(box, part); }};
}

void add_gather(const Gather& gather, Contents& contents) {
  const Numbering shots = shots_of(gather), sensors = sensors_in(gather, shots);
  const Numbering recordings = recordings_in(gather, shots, sensors, contents.warnings);
  std::vector<std::size_t> slots;
  for (std::size_t k = 0; k < gather.traces.size(); ++k)
    slots.push_back(recordings.of[k] * sensors.count + sensors.of[k]);
  const bool is_placed = has_places(gather), has_shots = recordings.count > 1;
  Variable variable = array_of(
      gather, has_shots ? Shape{recordings.count, sensors.count} : Shape{sensors.count}, std::move(slots));
  variable.dimensions = {is_placed ? "sensor" : "channel", gather.last_axis};
  if (has_shots) variable.dimensions.insert(variable.dimensions.begin(), "shot");
  contents.variables.push_back(std::move(variable));
  for (std::size_t axis = 0; axis < 3 && is_placed; ++axis) {
    std::vector<double> values(sensors.count);
    for (std::size_t k = 0; k < gather.traces.size(); ++k)
      values[sensors.of[k]] = gather.traces[k].place[axis];
    const std::string name = fmt::format("{}/{}", gather.name, static_cast<char>('x' + axis));
    contents.variables.push_back(in_memory(name, {sensors.count}, std::move(values), gather.units[axis]));
  }
  if (is_placed) add_sources(gather, recordings, contents);
  const Shot& shot = gather.traces[0].shot;
  if (has_shots || shot == Shot{} ||
      std::ranges::count(gather.traces, shot, &GatherTrace::shot) < std::ssize(gather.traces))
    return;
  const auto& [x, y, z] = shot.source;
  contents.variables.push_back(in_memory(
      gather.name + "/shot", {6},
      {static_cast<double>(shot.number[0]), static_cast<double>(shot.number[1]), x, y, z, gather.start}));
}

std::vector<double> shot_in(const Contents& contents, const Variable& field) {
  const Variable* shot = contents.signals.empty() ? nullptr : contents.named(field.name + "/shot");
  return shot == nullptr ? std::vector<double>() : shot->values();
}

void take_header_sources(const Contents& contents, const Variable& field, Recording& recording) {
  const Variable* places = contents.signals.empty() ? nullptr : contents.named(field.name + "/shot_places");
  if (places == nullptr) return;
  const std::vector<double> values = places->values();
  for (std::size_t k = 0; 2 * k < values.size(); ++k)
    recording.header_sources.push_back({static_cast<int>(k), values[2 * k], values[2 * k + 1]});
  recording.header_places = {contents.named(field.name + "/x")->values(),
                             contents.named(field.name + "/y")->values()};
}

std::string as_name(std::string_view text) {
  constexpr std::size_t longest = 40;
  std::string letters = lower_case(text.substr(0, longest));
  std::ranges::replace_if(
      letters, [](char letter) { return (letter < 'a' || letter > 'z') && (letter < '0' || letter > '9'); },
      ' ');
  return fmt::to_string(fmt::join(words_of(letters), "_"));
}

}  // namespace sdpinn
