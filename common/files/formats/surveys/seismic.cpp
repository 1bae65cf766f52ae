#include "common/files/formats/surveys/seismic.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "common/files/geometry/point_lists.hpp"
#include "common/text.hpp"

namespace sdpinn {
namespace {

using Use = SeismicTrace::Use;
using Warnings = std::vector<std::string>;
using SignalKey = std::pair<std::string, double>;  // what it is, and its interval
using Signals = std::map<SignalKey, std::vector<std::size_t>>;

std::string traces_in_words(std::size_t count, const char* kind) {
  return fmt::format("{} {} trace{}", count, kind, count == 1 ? " is" : "s are");
}

// Assigns the dead traces, whose keys are null, to signals. Signals either alternate from trace to trace or
// come in blocks, and the live traces show which.
std::vector<const SignalKey*> keys_of_all(std::vector<const SignalKey*> keys, std::size_t signals) {
  std::size_t turns = 0, blocks = 0;
  for (std::size_t k = signals; k < keys.size(); ++k) {
    turns += keys[k] != nullptr && keys[k] == keys[k - signals] ? 1 : 0;
    blocks += keys[k] != nullptr && keys[k] == keys[k - 1] ? 1 : 0;
  }
  const std::size_t period = turns > blocks ? signals : 1;
  for (std::size_t k = period; k < keys.size(); ++k)
    keys[k] = keys[k] != nullptr ? keys[k] : keys[k - period];
  for (std::size_t k = keys.size(); k-- > period;)
    keys[k - period] = keys[k - period] != nullptr ? keys[k - period] : keys[k];
  return keys;
}

// A file with no live trace is read all the same, since its writer may have used the codes in a way of its
// own.
Signals signals_of(const std::vector<SeismicTrace>& traces, bool& has_live, Warnings& warnings) {
  has_live = std::ranges::count(traces, Use::live, &SeismicTrace::use) > 0;
  Signals signals;
  std::vector<std::size_t> sensors;
  std::vector<const SignalKey*> keys;
  std::set<std::string> others;
  for (std::size_t k = 0; k < traces.size(); ++k) {
    const SeismicTrace& trace = traces[k];
    if (trace.use == Use::auxiliary || !has_live)
      others.insert(trace.use == Use::dead ? "dead" : trace.signal);
    if (trace.use == Use::auxiliary && has_live) continue;
    sensors.push_back(k);
    keys.push_back(trace.use == Use::dead && has_live
                       ? nullptr
                       : &signals.try_emplace({trace.signal, trace.interval}).first->first);
  }
  if (signals.size() > most_signals)
    throw InputError(
        fmt::format("its traces differ in their kind or their interval in {} ways, and the limit is {}; "
                    "save those of one kind",
                    signals.size(), most_signals));
  const std::string marks = listed({others.begin(), others.end()}, "and");
  if (!has_live)
    warnings.push_back(fmt::format("all of its traces are marked as {}, and are read all the same", marks));
  if (sensors.size() < traces.size())
    warnings.push_back(
        fmt::format("{} left out: {}", traces_in_words(traces.size() - sensors.size(), "auxiliary"), marks));
  if (const std::size_t dead = std::ranges::count(keys, nullptr); dead > 0)
    warnings.push_back(traces_in_words(dead, "dead") + " taken as not measured, as the headers say");
  keys = keys_of_all(std::move(keys), signals.size());
  for (std::size_t k = 0; k < sensors.size(); ++k) {
    if (keys[k] != nullptr) signals.at(*keys[k]).push_back(sensors[k]);
  }
  return signals;
}

std::string name_of_signal(const SignalKey& key, const Signals& signals) {
  const auto differ_in = [&](auto SignalKey::*part) {
    return std::ranges::any_of(signals, [&](const auto& other) { return other.first.*part != key.*part; });
  };
  std::string name = "traces";
  if (differ_in(&SignalKey::first) && !key.first.empty()) name += "_" + as_name(key.first);
  if (differ_in(&SignalKey::second)) name += "_" + as_name(fmt::format("{:.9g}us", 1e6 * key.second));
  return name;
}

// Whether some sizes are 0, and 0 is further from the others than twice their span, so that it means "unset".
bool is_zero_unset(const std::vector<double>& sizes) {
  double low = HUGE_VAL, high = 0;
  for (const double size : sizes) {
    low = size > 0 ? std::min(low, size) : low;
    high = std::max(high, size);
  }
  return std::ranges::count(sizes, 0) > 0 && high > 0 && low > 2 * (high - low);
}

// Headers that were never filled in hold 0. That is no coordinate if it lies far from all the others.
void drop_unplaced(Gather& gather, Warnings& warnings) {
  const auto is_unplaced = [](const GatherTrace& trace) { return trace.place.x == 0 && trace.place.y == 0; };
  if (!has_places(gather)) return;
  // Where a dead trace has a place, it keeps the grid as wide as the spread.
  const bool is_a_well = std::ranges::all_of(gather.traces, is_unplaced);
  std::erase_if(gather.traces,
                [&](const GatherTrace& trace) { return trace.is_dead && trace.place == Place{}; });
  if (is_a_well) return;
  Place low{HUGE_VAL, HUGE_VAL, 0}, high = -1 * low;
  std::vector<double> heights;
  for (const GatherTrace& trace : gather.traces) {
    if (is_unplaced(trace)) continue;
    low = {std::min(low.x, trace.place.x), std::min(low.y, trace.place.y), 0};
    high = {std::max(high.x, trace.place.x), std::max(high.y, trace.place.y), 0};
  }
  if (norm(low + high) / 2 > 10 * norm(high - low) && low != high) {
    if (const std::size_t count = std::erase_if(gather.traces, is_unplaced); count > 0)
      warnings.push_back(traces_in_words(count, "unplaced") +
                         " left out: the coordinates are 0, far from all others");
  }
  for (const GatherTrace& trace : gather.traces) {
    if (!trace.is_dead) heights.push_back(std::abs(trace.place.z));
  }
  if (is_zero_unset(heights)) {
    warnings.emplace_back("some of its receivers have no elevation, so none is used");
    for (GatherTrace& trace : gather.traces) trace.place.z = 0;
  } else if (!heights.empty() && std::ranges::min(heights) > 0) {
    std::erase_if(gather.traces,
                  [](const GatherTrace& trace) { return trace.is_dead && trace.place.z == 0; });
  }
}

// Aligns the traces' start times within each shot. They are shifted by whole samples, which leaves gaps at
// the ends; a remainder gets a warning.
void align_starts(const SeismicFile& file, double interval, Gather& gather, Warnings& warnings) {
  std::map<std::array<long, 2>, double> earliest;
  for (const GatherTrace& trace : gather.traces) {
    if (trace.is_dead) continue;
    double& start = earliest.try_emplace(trace.shot.number, HUGE_VAL).first->second;
    start = std::min(start, file.traces[trace.number].start);
  }
  if (!earliest.empty()) gather.start = earliest.begin()->second;
  double worst = 0, latest = 0;
  for (GatherTrace& trace : gather.traces) {
    const double late = trace.is_dead ? 0 : file.traces[trace.number].start - earliest.at(trace.shot.number);
    if (late / interval < static_cast<double>(trace.samples)) trace.delay = std::lround(late / interval);
    worst = std::max(worst, std::abs(late - static_cast<double>(trace.delay) * interval));
    latest = std::max(latest, static_cast<double>(trace.delay) * interval);
  }
  if (latest > 0)
    warnings.push_back(fmt::format(
        "its traces begin at different times, up to {:.3g} s apart, and are moved to where their headers say",
        latest));
  if (worst > unevenness_allowed * interval)
    warnings.push_back(
        fmt::format("its traces begin at different times, and up to {:.3g} s of that is not allowed for; "
                    "resample them to one clock",
                    worst));
}

// The field's unit does not matter, so a gain that all traces share is not applied, and the samples stay as
// other readers show them. It also warns of settings that vary within a shot.
void check_gains(const SeismicFile& file, Gather& gather, Warnings& warnings) {
  const auto first = std::ranges::find(gather.traces, false, &GatherTrace::is_dead);
  if (std::ranges::all_of(gather.traces, [&](const GatherTrace& trace) {
        return trace.is_dead || trace.gain == first->gain;
      })) {
    for (GatherTrace& trace : gather.traces) trace.gain = 1;
  }
  for (const Setting& setting : file.settings) {
    std::map<std::array<long, 2>, double> by_shot;
    for (const GatherTrace& trace : gather.traces) {
      const double own = setting.value(trace.number);
      const double other = trace.is_dead ? own : by_shot.try_emplace(trace.shot.number, own).first->second;
      if (own == other) continue;
      warnings.push_back(
          fmt::format("its traces differ in their {} ({:g} and {:g}), which is not allowed for", setting.name,
                      other, own));
      break;
    }
  }
}

Gather gather_of(const SeismicFile& file, const std::vector<std::size_t>& numbers, bool has_live) {
  Gather gather;
  gather.load = [load = file.load](std::size_t trace, Part) { return load(trace); };
  gather.units = file.units;
  std::set<std::array<long, 2>> live_shots;
  for (const std::size_t k : numbers) {
    if (file.traces[k].use != Use::dead || !has_live) live_shots.insert(file.traces[k].shot.number);
  }
  for (const std::size_t k : numbers) {
    const SeismicTrace& trace = file.traces[k];
    const bool is_dead = has_live && trace.use == Use::dead;
    // A shot with only dead traces is dropped, unless each trace is its own shot: then it is a dead channel.
    if (!live_shots.contains(trace.shot.number) && 2 * live_shots.size() <= numbers.size()) continue;
    gather.traces.push_back(
        {k, trace.place, 0, trace.shot, is_dead ? 0 : trace.samples, 0, trace.gain, is_dead});
  }
  // A dead trace's source may never have been filled in.
  std::map<std::array<long, 2>, Place> sources;
  for (const GatherTrace& trace : gather.traces) {
    if (!trace.is_dead) sources.try_emplace(trace.shot.number, trace.shot.source);
  }
  for (GatherTrace& trace : gather.traces) {
    if (trace.is_dead && trace.shot.source == Place{}) trace.shot.source = sources[trace.shot.number];
  }
  return gather;
}

bool add_as_cube(const SeismicFile& file, Gather gather, const std::string& prefix, Contents& contents) {
  std::vector<Bin> bins;
  for (GatherTrace& trace : gather.traces) {
    bins.push_back(file.traces[trace.number].bin);
    if (file.are_places_offsets) trace.place = {};
  }
  return add_cube(gather, bins, prefix, contents);
}

}  // namespace

bool add_signals(const SeismicFile& file, Contents& contents) {
  bool has_live = false, has_placed_cube = false;
  const Signals signals = signals_of(file.traces, has_live, contents.warnings);
  for (const auto& [key, numbers] : signals) {
    const double interval = key.second;
    Gather gather = gather_of(file, numbers, has_live);
    gather.name = name_of_signal(key, signals);
    drop_unplaced(gather, contents.warnings);
    if (gather.traces.empty()) continue;
    align_starts(file, interval, gather, contents.warnings);
    check_gains(file, gather, contents.warnings);
    const std::string prefix = signals.size() > 1 ? gather.name + "/" : "";
    if (file.may_be_a_cube && add_as_cube(file, gather, prefix, contents)) {
      has_placed_cube = has_placed_cube || (has_places(gather) && !file.are_places_offsets);
    } else {
      add_gather(gather, contents);
    }
    if (interval > 0) contents.variables.push_back(in_memory(prefix + "dt", {}, {interval}, "s"));
    contents.signals.push_back(gather.name);
  }
  return has_placed_cube;
}

}  // namespace sdpinn
