#include "common/signal/period.hpp"

#include <algorithm>
#include <cmath>

#include "common/observation.hpp"
#include "common/signal/tone.hpp"
#include "common/signal/traces.hpp"

namespace sdpinn {
namespace {

constexpr double least_tone = 0.8;  // the share of the power at the period's frequency that marks a tone

// A period is often saved with both of its ends.
bool ends_as_it_began(const Observation& record) {
  double across = 0, step = 0;
  for (std::size_t location = 0; location < record.grid.locations(); ++location) {
    const auto trace = trace_at(record, location);
    if (!std::isfinite(trace[0] + trace[1] + trace.back())) continue;
    across += std::pow(trace.back() - trace[0], 2);
    step += std::pow(trace[1] - trace[0], 2);
  }
  return across < step / 4;
}

void remove_slice_offsets(Observation& record) {
  const std::size_t count = static_cast<std::size_t>(record.grid.nz) * record.grid.nt;
  std::vector<double> sums(count), counts(count);
  for (std::size_t i = 0; i < record.u.size(); ++i) {
    if (!std::isfinite(record.u[i])) continue;
    sums[i % count] += record.u[i];
    ++counts[i % count];
  }
  for (std::size_t i = 0; i < record.u.size(); ++i) record.u[i] -= sums[i % count] / counts[i % count];
}

Period plain_period(const Observation& record) {
  const int frames = record.grid.nt - (record.grid.nt > fewest_phases && ends_as_it_began(record) ? 1 : 0);
  return {frames, Tone::one_period(frames).share(record)};
}

// Splits the frames into three components, side by side along x. Empty if they only repeat one period.
std::optional<Observation> as_three_components(const Observation& record, ComponentOrder order) {
  constexpr double least_difference = 0.1;  // between components, as a share of their power
  const int phases = record.grid.nt / 3;
  Observation all{record.grid, {}, {}, {}, {}};
  all.grid.nx *= 3;
  all.grid.nt = phases;
  for (int component = 0; component < 3; ++component) {
    std::vector<int> frames(phases);
    for (int t = 0; t < phases; ++t)
      frames[t] = order == ComponentOrder::slowest ? component * phases + t : 3 * t + component;
    Observation own = record;
    take_frames(own, frames);
    all.u.insert(all.u.end(), own.u.begin(), own.u.end());
  }
  double difference = 0, power = 0;
  const std::size_t each = record.grid.locations();
  const Tone tone = Tone::one_period(phases);
  for (std::size_t location = each; location < 3 * each; ++location) {
    const auto own = tone.amplitude(trace_at(all, location)),
               first = tone.amplitude(trace_at(all, location % each));
    if (std::isnan(std::norm(own - first))) continue;
    difference += std::norm(own - first);
    power += std::norm(own);
  }
  return difference > least_difference * power ? std::optional(std::move(all)) : std::nullopt;
}

}  // namespace

bool Period::is_clear() const { return share > (frames < fewest_frames ? least_tone_of_few : least_tone); }

Observation liveliest(const Observation& observation) {
  Observation record{trace_grid(observation), {}, {}, {}, {}};
  const std::vector<const Field*> fields = recordings_of(observation);
  const auto motion = [&](const Field* u) {
    double sum = 0;
    for (std::size_t first = 0; first < u->size(); first += record.grid.nt)
      sum += std::fmax(moments_of(std::span(*u).subspan(first, record.grid.nt)).variance, 0);
    return sum;
  };
  record.u = *std::ranges::max(std::span(fields).first(observation.components), {}, motion);
  return record;
}

Period period_in(Observation record, bool has_offsets) {
  const Period plain = plain_period(record);
  if (!has_offsets) return plain;
  remove_slice_offsets(record);
  const Period centred = plain_period(record);
  return centred.share > plain.share ? centred : plain;
}

void take_frames(Observation& record, const std::vector<int>& frames) {
  Field taken;
  taken.reserve(record.grid.locations() * frames.size());
  for (std::size_t location = 0; location < record.grid.locations(); ++location) {
    for (const int frame : frames) taken.push_back(record.u[location * record.grid.nt + frame]);
  }
  record.u = std::move(taken);
  record.grid.nt = static_cast<int>(frames.size());
}

std::optional<std::vector<int>> order_of_phases(const Observation& record, bool has_offsets) {
  const int count = record.grid.nt, half = count / 2;
  if (count % 2 != 0 || count > most_phases || period_in(record, has_offsets).is_clear()) return std::nullopt;
  std::vector<int> opposite_in_turn(count), even_first(count);
  for (int phase = 0; phase < count; ++phase) {
    opposite_in_turn[phase] = 2 * (phase % half) + phase / half;
    even_first[phase] = phase / 2 + half * (phase % 2);
  }
  for (const std::vector<int>& frames : {opposite_in_turn, even_first}) {
    Observation ordered = record;
    take_frames(ordered, frames);
    if (period_in(std::move(ordered), has_offsets).is_clear()) return frames;
  }
  return std::nullopt;
}

std::optional<ComponentOrder> components_among_frames(const Observation& record) {
  const int count = record.grid.nt;
  if (count % 3 != 0 || count < 3 * fewest_phases || count > 3 * most_phases) return std::nullopt;
  const double as_one = period_in(record, true).share;
  if (as_one > least_tone_of_few) return std::nullopt;
  // Three periods always fit some more noise than one, so they must halve the unexplained power to be chosen.
  double best = (1 + as_one) / 2;
  std::optional<ComponentOrder> found;
  Observation centred = record;
  remove_slice_offsets(centred);
  for (const ComponentOrder order : {ComponentOrder::slowest, ComponentOrder::fastest}) {
    const std::optional<Observation> components = as_three_components(centred, order);
    const Period period = components ? plain_period(*components) : Period();
    if (period.is_clear() && period.share > best) std::tie(found, best) = std::pair(order, period.share);
  }
  return found;
}

}  // namespace sdpinn
