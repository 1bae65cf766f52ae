#include "common/files/geometry/regridding.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <span>
#include <utility>

#include "common/observation.hpp"
#include "common/text.hpp"
#include "common/wording.hpp"

namespace sdpinn {
namespace {

template <class T>
bool has_a_value(std::span<const T> values) {
  return std::ranges::any_of(values, [](T value) { return !std::isnan(std::real(value)); });
}

template <class T>
std::span<const T> values_at(const std::vector<T>& values, const Moves& moves, std::size_t from) {
  const std::size_t depth = values.size() / moves.to.size();
  return std::span(values).subspan(from * depth, depth);
}

template <class T>
void move_values(std::vector<T>& values, const Moves& moves) {
  const std::size_t depth = values.size() / moves.to.size();
  std::vector<T> moved(moves.count * depth, NAN);
  std::vector<int> arrivals(moves.count);
  for (std::size_t from = 0; from < moves.to.size(); ++from) {
    const std::span<const T> source = values_at(values, moves, from);
    if (moves.to[from] < 0 || !has_a_value(source)) continue;
    T* target = &moved[moves.to[from] * depth];
    const double count = ++arrivals[moves.to[from]];
    for (std::size_t t = 0; t < depth; ++t)
      target[t] = count == 1 ? source[t] : target[t] + (source[t] - target[t]) / count;
  }
  values = std::move(moved);
}

std::vector<double>& values_of(Field& record) { return record; }
std::vector<std::complex<double>>& values_of(Phasor& phasor) { return phasor.u; }

// Calls `work` on the recordings in time, as one list that it may change, and then on the complex frames.
template <class Work>
void for_both_kinds(Observation& observation, const Work& work) {
  std::vector<Field> records;
  for (Field* u : recordings_of(observation)) records.push_back(std::exchange(*u, {}));
  work(records);
  observation.more_recordings.clear();
  for (Field& u : records)
    (observation.u.empty() ? observation.u : observation.more_recordings.emplace_back()) = std::move(u);
  work(observation.phasors);
}

// Compares the traces that are sent to one place with the first of them, to tell repeats from different
// signals.
struct Meetings {
  std::size_t most = 0;  // the most repeated traces in any one recording
  double difference = 0, power = 0;

  template <class T>
  void add(const std::vector<T>& values, const Moves& moves) {
    std::vector<std::span<const T>> firsts(moves.count);
    std::size_t count = 0;
    for (std::size_t from = 0; from < moves.to.size(); ++from) {
      const std::span<const T> own = values_at(values, moves, from);
      if (moves.to[from] < 0 || !has_a_value(own)) continue;
      std::span<const T>& first = firsts[moves.to[from]];
      for (std::size_t t = 0; t < first.size(); ++t) {
        if (!std::isfinite(std::abs(own[t] - first[t]))) continue;
        difference += std::norm(own[t] - first[t]);
        power += std::norm(own[t]) + std::norm(first[t]);
      }
      first.empty() ? void(first = own) : void(++count);
    }
    most = std::max(most, count);
  }

  // The bound means a correlation of at least 0.9.
  bool are_repeats() const { return difference <= 0.1 * power; }
};

// For each trace, how many came to its place before it; -1 if it was not measured.
template <class T>
std::vector<int> ranks_of(const std::vector<T>& values, const Moves& moves) {
  std::vector<int> arrivals(moves.count), ranks;
  for (std::size_t from = 0; from < moves.to.size(); ++from)
    ranks.push_back(
        moves.to[from] >= 0 && has_a_value(values_at(values, moves, from)) ? arrivals[moves.to[from]]++ : -1);
  return ranks;
}

// The second trace at each place goes to a second recording, the third to a third, and so on.
template <class Record>
void move_apart(std::vector<Record>& records, std::size_t components, const Moves& moves) {
  std::vector<Record> moved;
  for (std::size_t first = 0; first < records.size(); first += components) {
    const std::size_t size = values_of(records[first]).size();
    const std::vector<int> ranks = ranks_of(values_of(records[first]), moves);
    const std::size_t layers = std::max(std::ranges::max(ranks), 0) + 1;
    const Shape shape{layers * records.size(), std::max(moves.count, ranks.size()), size / ranks.size()};
    if (why_too_sparse(shape, size * records.size()))
      throw InputError(fmt::format("{} of its points have one place; correct their coordinates", layers));
    checked_size(shape, "the field, with a recording for each repeat of a place,");
    for (std::size_t layer = 0; layer < layers; ++layer) {
      Moves own = moves;
      for (std::size_t from = 0; from < ranks.size(); ++from)
        own.to[from] = std::cmp_equal(ranks[from], layer) ? own.to[from] : -1;
      for (std::size_t k = first; k < first + components; ++k)
        move_values(values_of(moved.emplace_back(records[k])), own);
    }
  }
  records = std::move(moved);
}

// Drops the recordings that a crop has left without traces. If that is all of them, screen_samples reports
// it.
template <class Record>
void drop_unmeasured(std::vector<Record>& records, std::size_t components) {
  std::vector<Record> kept;
  for (std::size_t first = 0; first < records.size(); first += components) {
    const std::span<Record> group = std::span(records).subspan(first, components);
    if (std::ranges::any_of(
            group, [](Record& record) { return has_a_value(std::span(std::as_const(values_of(record)))); }))
      std::ranges::move(group, std::back_inserter(kept));
  }
  if (!kept.empty()) records = std::move(kept);
}

struct Range {
  int first = 0, end = 1;

  int count() const { return end - first; }
  bool holds(double node) const { return node > first - 0.5 && node < end - 0.5; }
};

Range range_of(const std::string& text, int nodes) {
  const std::vector<std::string> ends = split(text, ':');
  const auto end = [&](std::size_t k, double fallback) {
    return ends.size() != 2        ? -1
           : trim(ends[k]).empty() ? fallback
                                   : parse_number(trim(ends[k])).value_or(-1);
  };
  const double first = end(0, 0), last = end(1, nodes);
  const bool is_valid = first >= 0 && first + std::min(nodes, 2) <= last && last <= nodes &&
                        first == std::floor(first) && last == std::floor(last);
  return is_valid ? Range{static_cast<int>(first), static_cast<int>(last)} : Range{0, 0};
}

// The kept nodes have the same coordinates as before the crop.
void crop_coordinates(Map& coordinates, const Range& range, double spacing) {
  for (int i = 0; i < range.end && std::ssize(coordinates) < range.end; ++i)
    coordinates.push_back(i * spacing);
  coordinates = Map(coordinates.begin() + range.first, coordinates.begin() + range.end);
}

// An axis that the grid lacks has one node, and a volume without a third range keeps every slice.
std::array<Range, 3> ranges_of(const std::string& text, const Grid& grid) {
  const std::size_t axes = grid.is_volume() ? 3 : grid.is_line() ? 1 : 2;
  const std::array nodes{grid.nx, grid.ny, grid.nz};
  const std::vector<std::string> parts = split(text, ',');
  std::array<Range, 3> ranges;
  for (std::size_t k = 0; k < 3; ++k) ranges[k] = range_of(k < parts.size() ? parts[k] : ":", nodes[k]);
  if (parts.size() <= axes && parts.size() >= std::min<std::size_t>(axes, 2) &&
      std::ranges::none_of(ranges, [](const Range& range) { return range.count() == 0; }))
    return ranges;
  constexpr std::array forms{"X0:X1", "X0:X1,Y0:Y1", "X0:X1,Y0:Y1,Z0:Z1"};
  throw InputError(fmt::format(
      "{} is {}, but must be {} in nodes, counted from 0 and with the ends excluded, within 0:{}{}",
      flag("crop"), in_quotes(text), forms[axes - 1], fmt::join(std::span(nodes).first(axes), ",0:"),
      grid.is_volume() ? fmt::format("; for a single slice, give an index in {}", flag("var")) : ""));
}

}  // namespace

void move_traces(Observation& observation, const Moves& moves) {
  for (Field* u : recordings_of(observation)) move_values(*u, moves);
  for (Phasor& phasor : observation.phasors) move_values(phasor.u, moves);
}

void merge_traces(Observation& observation, const Moves& moves, std::vector<std::string>& warnings) {
  Meetings meetings;
  for (const Field* u : recordings_of(observation)) meetings.add(*u, moves);
  for (const Phasor& phasor : observation.phasors) meetings.add(phasor.u, moves);
  if (meetings.are_repeats()) {
    if (meetings.most > 0)
      warnings.push_back(fmt::format("{} of its points repeat a place, and are averaged", meetings.most));
    move_traces(observation, moves);
    return;
  }
  warnings.push_back(
      fmt::format("{} of its points repeat a place with another signal, and are taken for further recordings",
                  meetings.most));
  for_both_kinds(observation, [&](auto& records) { move_apart(records, observation.components, moves); });
}

std::optional<std::string> why_too_sparse(const Shape& shape, std::size_t measured) {
  constexpr double always_read = 1 << 26;  // values; an array up to this size is never refused
  // The most values stored for each one measured. A spread of 24 channels that rolls by one station reaches
  // this after 900 shots. With 1000 samples each, that is about the largest array that is read.
  constexpr double most_per_measured = 40;
  double values = 1;
  for (const std::size_t length : shape) values *= static_cast<double>(length);
  if (values <= std::max(always_read, most_per_measured * static_cast<double>(measured))) return {};
  return fmt::format(
      "its {} recordings each have only {:.2g}% of the samples of its {} sensors, which is under the "
      "limit of {}%",
      shape[0], 100 * static_cast<double>(measured) / values, shape[1], 100 / most_per_measured);
}

void move_maps(Dataset& dataset, const Moves& moves) {
  for (Maps* maps : {&dataset.observation.given, &dataset.truth}) {
    for (auto& [name, map] : *maps) move_values(map, moves);
  }
  for (Map* map : {&dataset.observation.mask, &dataset.observation.regions}) {
    if (!map->empty()) move_values(*map, moves);
  }
}

void crop(Dataset& dataset, const std::string& ranges) {
  Observation& observation = dataset.observation;
  Grid& grid = observation.grid;
  const auto [x, y, z] = ranges_of(ranges, grid);
  Moves nodes, sensors;
  for (int i = 0; i < grid.nx; ++i) {
    for (int j = 0; j < grid.ny; ++j) {
      for (int k = 0; k < grid.nz; ++k)
        nodes.to.push_back(x.holds(i) && y.holds(j) && z.holds(k) ? static_cast<std::ptrdiff_t>(nodes.count++)
                                                                  : -1);
    }
  }
  std::vector<Position> kept;
  for (const Position& place : from_first_node(observation)) {
    const bool is_inside = x.holds(place.x / grid.dx) && y.holds(place.y / grid.dy);
    if (is_inside) kept.push_back(observation.positions[sensors.to.size()]);
    sensors.to.push_back(is_inside ? static_cast<std::ptrdiff_t>(sensors.count++) : -1);
  }
  if (!sensors.to.empty() && kept.empty())
    throw InputError(fmt::format("{} keeps no sensor; widen it", flag("crop", ranges)));
  move_traces(observation, sensors.to.empty() ? nodes : sensors);
  for_both_kinds(observation, [&](auto& records) { drop_unmeasured(records, observation.components); });
  move_maps(dataset, nodes);
  observation.positions = kept;
  crop_coordinates(observation.x, x, grid.dx);
  if (!grid.is_line()) crop_coordinates(observation.y, y, grid.dy);
  if (grid.is_volume()) crop_coordinates(observation.z, z, grid.dz);
  grid.nx = x.count();
  grid.ny = y.count();
  grid.nz = z.count();
}

}  // namespace sdpinn
